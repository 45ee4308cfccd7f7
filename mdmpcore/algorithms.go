package mdmpcore

import (
	"cmp"
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// pencils holds what Algorithms 1 and 2 find. A pencil that is not needed has no paths.
type pencils struct {
	last    modes // angles and delays in the last sample
	earlier modes // the same in an earlier one, for measured drift
	doppler modes // angles and Dopplers

	gapS float64 // from the earlier sample to the last: t₂ − t₁ of (48)
}

// solvePencils runs Algorithms 1 and 2 for a number of paths.
func (e *Estimator) solvePencils(ctx context.Context, o Options, order pathCount) (pencils, error) {
	g := e.grid
	found := pencils{gapS: g.LastTimeS()}
	var err error
	if !needsAlgorithm1(g) {
		found.last, err = e.algorithm2(ctx, o, order)
		found.doppler = found.last
		return found, err
	}
	last := sampleCut(o, g.Samples-1, order)
	found.last, err = e.modes(ctx, last)
	if err != nil || len(found.last.paths) == 0 || g.Samples == 1 {
		return found, err
	}
	earlier := earlierSample(g, found.last.spectrum)
	found.gapS -= g.TimeS(earlier)
	var errs [2]error
	err = work.For(ctx, len(errs), func(i int) {
		if i == 0 {
			found.doppler, errs[i] = e.algorithm2(ctx, o, pathCount{fixed: len(found.last.paths)})
		} else if o.Drift == DriftMeasured && o.Pencil.K > 1 {
			found.earlier, errs[i] = e.earlierModes(ctx, earlier, last, found.last)
		}
	})
	return found, cmp.Or(err, errs[0], errs[1])
}

// sampleCut is Algorithm 1's pencil, which finds angles and delays in one sample.
func sampleCut(o Options, sample int, order pathCount) cut {
	return cut{index: sample, window: linalg.Shape{o.Pencil.K, o.Pencil.R, o.Pencil.L}, order: order}
}

// earlierModes repeats Algorithm 1 on an earlier sample, with what it has learnt from the last.
func (e *Estimator) earlierModes(ctx context.Context, sample int, last cut, known modes) (modes, error) {
	c := last
	c.index = sample
	c.order.unlessCostly = false
	if known.hasClearGap() { // the earlier sample has the same paths, so it need not count them
		c.order = pathCount{fixed: len(known.paths), clearGap: true}
	}
	if !known.guides() {
		return e.modes(ctx, c)
	}
	c.guided = true
	c.guidedBy = last.order
	return e.modes(ctx, c, known.paths...)
}

// algorithm2 finds angles and Dopplers in one subcarrier's history.
func (e *Estimator) algorithm2(ctx context.Context, o Options, order pathCount) (modes, error) {
	order.aboveRounding = true // paths that differ only in delay are one path here
	window := linalg.Shape{o.Pencil.Q, o.Pencil.R, o.Pencil.L}
	return e.modes(ctx, cut{overTime: true, index: dopplerSubcarrier(e.grid), window: window, order: order})
}

// earlierSample is t₁ of (48). The first sample gives the longest gap, which suits noise. But the rays of a cluster
// start at one delay, and only their drift parts them. Where even the last sample barely does so, the middle one is
// thousands of times more exact than the first.
func earlierSample(g csi.Grid, last spectrum) int {
	if last.illConditioned() {
		return (g.Samples - 1) / 2
	}
	return 0
}

// dopplerSubcarrier is the middle one, not the paper's first: an error in the
// drift then grows over half the band only, and guard bands are avoided.
func dopplerSubcarrier(g csi.Grid) int { return g.Subcarriers / 2 }

// candidate is the channel that Algorithm 3 gives at one order.
type candidate struct {
	paths []csi.Path     // without their gains
	gains linalg.CMatrix // paths × ports
	fit   gainFit

	from    pencils // cut down to this order
	motions []motion

	ambiguous      int // paths that could as well have taken another's Doppler
	unused         int // paths above the noise that this order leaves out
	unsureDopplers int // paths whose Doppler may be off by whole cycles per sample
}

// algorithm3 joins the pencils' lists into paths, and fits their gains.
func (e *Estimator) algorithm3(ctx context.Context, found pencils, mode Drift) (candidate, error) {
	g := e.grid
	noisePower := found.last.noisePower
	motions := pairByAngle(found.last.paths, found.doppler.paths)
	drifts := driftMeter{grid: g, gapS: found.gapS}
	drifts.measure(found.earlier.paths, found.last.paths, motions)
	if found.last.illConditioned() && drifts.followDopplers(motions) {
		drifts.reconcile(motions)
	} else {
		dropOutlyingDrifts(motions)
	}
	drifting := mode == DriftDoppler || mode == DriftMeasured && delaysDrift(g, motions)
	c := candidate{
		paths:     assemble(g, found.last.paths, motions, drifting),
		from:      found,
		motions:   motions,
		ambiguous: countAmbiguous(found.last.paths, motions),
	}
	if err := e.fitGains(ctx, &c, noisePower); err != nil {
		return c, err
	}
	if samples, _ := evenRun(g); samples < g.Samples { // a whole cycle does show at the uneven times
		c.unsureDopplers = drifts.unwrapDopplers(c, motions, noisePower, 0)
		err := e.fitGains(ctx, &c, noisePower)
		return c, err
	}
	c.unsureDopplers = drifts.unwrapDopplers(c, motions, noisePower, e.power-c.explainedPower())
	return c, nil
}

// assemble turns phase steps into paths, by (47) and (79).
func assemble(g csi.Grid, found []frequency, motions []motion, drifting bool) []csi.Path {
	_, intervalS := evenRun(g)
	offsetHz := g.OffsetHz(dopplerSubcarrier(g))
	paths := make([]csi.Path, len(found))
	for i, f := range found {
		p := csi.Path{U: f[colAxis], V: f[rowAxis]}
		if g.Samples > 1 {
			p.DopplerHz = motions[i].dopplerCycles / intervalS // ω_τ of (62), so far
		}
		if motions[i].hasDrift() {
			p.Drift = motions[i].drift
		} else if drifting {
			p.Drift = -p.DopplerHz / (g.CarrierHz + offsetHz)
		}
		p.DopplerHz += offsetHz * p.Drift
		if g.Subcarriers > 1 {
			driftedCycles := wave.DelayCycles(g, p.Drift*g.LastTimeS())
			p.DelayS = wave.DelayFromCycles(g, f[longAxis]-driftedCycles)
		}
		paths[i] = p
	}
	return paths
}

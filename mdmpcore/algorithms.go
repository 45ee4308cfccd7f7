package mdmpcore

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// algorithm3 is the whole method.
func (e *Estimator) algorithm3(ctx context.Context, o Options) (*Result, error) {
	byDelay, drifts, err := e.algorithm1(ctx, o)
	if err != nil {
		return nil, err
	}
	byDoppler, err := e.algorithm2(ctx, o, len(byDelay.paths))
	if err != nil {
		return nil, err
	}
	dopplers, ambiguous := pairByAngle(byDelay.paths, byDoppler.paths)
	paths := assemble(e.h.Grid, byDelay.paths, dopplers, drifts, o.Drift)
	if err := wave.FitGains(ctx, e.h, paths, byDelay.noisePower/e.power); err != nil {
		return nil, err
	}
	unsure := unwrapDopplers(e.h.Grid, paths, drifts, byDelay.noisePower)
	if samples, _ := evenRun(e.h.Grid); samples < e.h.Grid.Samples { // a whole cycle does show at the uneven times
		if err := wave.FitGains(ctx, e.h, paths, byDelay.noisePower/e.power); err != nil {
			return nil, err
		}
	}
	r := e.result(paths, byDelay.spectrum, ambiguous, unsure)
	r.notePencils(o.Pencil, len(byDoppler.paths))
	return r, nil
}

// algorithm1 finds angles and delays in the last sample. For measured drift it
// does so in the first too, and applies (48); a drift that is not known is NaN.
func (e *Estimator) algorithm1(ctx context.Context, o Options) (last modes, drifts []float64, err error) {
	g, p := e.h.Grid, o.Pencil
	cuts := []cut{{index: g.Samples - 1, window: linalg.Shape{p.K, p.R, p.L}, order: o.Order}}
	switch {
	case !needsAlgorithm1(g):
		cuts[0] = dopplerCut(g, p, o.Order)
	case o.Drift == DriftMeasured && g.Samples > 1 && p.K > 1:
		cuts = append(cuts, cut{index: 0, window: cuts[0].window, order: o.Order})
	}
	found, err := work.Map(ctx, len(cuts), func(i int) (modes, error) { return e.modes(ctx, cuts[i]) })
	if err != nil {
		return modes{}, nil, err
	}
	last = found[0]
	var first []frequency
	if len(found) > 1 {
		first = found[1].paths
	}
	return last, measureDrifts(g, first, last.paths), nil
}

// algorithm2 finds angles and Dopplers in one subcarrier's history, for the order that Algorithm 1 found.
func (e *Estimator) algorithm2(ctx context.Context, o Options, order int) (modes, error) {
	g := e.h.Grid
	if order == 0 || g.Samples == 1 {
		return modes{}, nil
	}
	if !needsAlgorithm1(g) {
		order = o.Order
	}
	return e.modes(ctx, dopplerCut(g, o.Pencil, order))
}

// dopplerSubcarrier is the middle one, not the paper's first: an error in the
// drift then grows over half the band only, and guard bands are avoided.
func dopplerSubcarrier(g csi.Grid) int { return g.Subcarriers / 2 }

func dopplerCut(g csi.Grid, p Pencil, order int) cut {
	return cut{overTime: true, index: dopplerSubcarrier(g), window: linalg.Shape{p.Q, p.R, p.L}, order: order}
}

// assemble turns phase steps into paths, by (47) and (79).
func assemble(g csi.Grid, found []frequency, dopplerCycles, drifts []float64, mode Drift) []csi.Path {
	_, intervalS := evenRun(g)
	offsetHz := g.OffsetHz(dopplerSubcarrier(g))
	drifting := mode == DriftDoppler || mode == DriftMeasured && delaysDrift(g, drifts, dopplerCycles)
	paths := make([]csi.Path, len(found))
	for i, f := range found {
		p := csi.Path{U: f[colAxis], V: f[rowAxis]}
		if g.Samples > 1 {
			p.DopplerHz = dopplerCycles[i] / intervalS // ω_τ of (62), so far
		}
		if !math.IsNaN(drifts[i]) {
			p.Drift = drifts[i]
		} else if drifting {
			p.Drift = -p.DopplerHz / (g.CarrierHz + offsetHz)
		}
		p.DopplerHz += offsetHz * p.Drift
		if g.Subcarriers > 1 {
			p.DelayS = wave.DelayFromCycles(g, f[longAxis]-wave.DelayCycles(g, p.Drift*g.LastTimeS()))
		}
		paths[i] = p
	}
	return paths
}

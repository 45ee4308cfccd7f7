package joint

import (
	"cmp"
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// sweepResult is what a sweep leaves for the next one, and for the model.
type sweepResult struct {
	gates        []*gate.Gate
	drift        gate.DriftMisfits
	change       float64 // of the residual's energy, up or down in each gate
	pending      bool    // more paths may be found
	driftChanged bool    // the kind of delays has changed, so the sweep's saving means nothing
	// overshot says that gates which moved at once have raised the residual together, in this sweep or before it.
	overshot bool
}

// sweep improves every gate once, and leaves the residual of the new paths.
func (f *fit) sweep(ctx context.Context, c cuts, rounds int) error {
	before := f.residual.energy
	layout := f.factors.weigh(f.frame.Layout())
	gates := c.partition(f.frame, layout, f.paths, f.residual.profile.peaks(f.signalEnergy()))
	mostPaths := allotPaths(gates, f.residual.profile, f.mostPaths()-len(f.paths))
	turns := inTurns(gates, layout)
	if f.last.overshot {
		turns = slices.Collect(slices.Chunk(gates, 1))
	}

	f.last = sweepResult{gates: gates, overshot: f.last.overshot}
	for i, turn := range turns {
		if err := f.improve(ctx, turn, rounds, mostPaths); err != nil {
			return err
		}
		if i == len(turns)-1 {
			f.frame, f.last.driftChanged = withBestDrift(f.frame, f.last.drift)
		}
		f.collect()
		unchanged := f.last.change < f.noise() && f.noise() > gate.Quietest && !f.last.driftChanged && !f.last.pending
		if len(turns) == 1 && unchanged {
			break
		}
		if err := f.subtract(ctx); err != nil {
			return err
		}
	}
	if f.residual.energy > nearNoise*before && !f.last.driftChanged {
		f.last.overshot = true
	}
	return ctx.Err()
}

// improve spreads gates that do not overlap over the cores, and adds what they report to the sweep's result.
func (f *fit) improve(ctx context.Context, gates []*gate.Gate, rounds int, mostPaths map[*gate.Gate]int) error {
	gates = slices.Clone(gates)
	slices.SortStableFunc(gates, func(a, b *gate.Gate) int { return b.Count() - a.Count() }) // the slowest first
	residuals, err := f.residual.project(ctx, gates)
	if err != nil {
		return err
	}
	layout := f.factors.weigh(f.frame.Layout())
	sidelobes := delayResponse(layout, gate.SearchWeights(layout))
	inner := ctx
	if len(gates) > 1 {
		inner = work.Serial(ctx)
	}
	outcomes, err := work.Map(ctx, len(gates), func(i int) (gate.Outcome, error) {
		given := f.conditions()
		given.Leakage = f.residual.profile.leakage(gates[i].Span, sidelobes, f.holes())
		given.Rounds = rounds
		given.MostPaths = mostPaths[gates[i]]
		return gates[i].Improve(inner, residuals[i], given), nil
	})
	for _, outcome := range outcomes {
		f.work += outcome.Work
		f.last.change += outcome.Change
		f.last.pending = f.last.pending || outcome.Pending
		f.last.drift = f.last.drift.Plus(outcome.Drift)
	}
	return err
}

// conditions returns what a gate must know of the whole fit.
func (f *fit) conditions() gate.Conditions {
	// Paths with under overloadedEntries each are one set of many that fit as well. With over sparseEntries each they
	// are true ones. A small tensor has fewer: its clusters need only a few paths too, since it cannot part their rays.
	const overloadedEntries, sparseEntries = 32, 1000
	count := len(f.paths)
	given := gate.Conditions{
		LeastNoise:   f.noiseFloor(),
		Significance: f.significance(),
		White:        f.residual.profile.flat,
		Sparse:       count <= min(gate.Full/2, f.entriesPerPort()/sparseEntries) && f.noise() < nearNoise*f.noiseFloor(),
		Overloaded:   f.entriesPerPort() < overloadedEntries*count,
		Rough:        f.rough,
	}
	// With many paths the drifts are known well enough, and slow to measure.
	if f.options.Drift == mdmpcore.DriftMeasured && count <= 2*gate.Full {
		drifting := f.frame
		drifting.Drifting = true
		given.Stretch = drifting.Stretch()
	}
	return given
}

// signalEnergy returns that of the data above the noise.
func (f *fit) signalEnergy() float64 { return float64(f.entries) * (1 - f.noiseFloor()) }

// allotPaths returns the most paths of each gate. The spare ones go first to the gates with most to explain.
func allotPaths(gates []*gate.Gate, p profile, spare int) map[*gate.Gate]int {
	neediest := slices.Clone(gates)
	slices.SortStableFunc(neediest, func(a, b *gate.Gate) int { return cmp.Compare(p.at(b.Centre), p.at(a.Centre)) })
	most := map[*gate.Gate]int{}
	for i, g := range neediest {
		waiting := len(neediest) - i
		share := (spare + waiting - 1) / waiting
		most[g] = min(g.Count()+share, mostPerGate)
		spare -= share
	}
	return most
}

// collect gathers the gates' paths.
func (f *fit) collect() {
	f.paths = nil
	for _, g := range f.last.gates {
		f.paths = append(f.paths, g.Paths(f.frame)...)
	}
}

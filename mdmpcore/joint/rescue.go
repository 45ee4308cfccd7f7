package joint

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// Adding peaks, moving the paths and pruning them can end in a poor optimum. These are all the ways out of one:
//
//   - gate.restartFromPencil, in a gate with little left to explain: rays that the peaks of a spectrum cannot part.
//   - gate.thin, in a gate that has reached the noise: paths that only patch the errors of their neighbours.
//   - gate.rewrapDopplers, in a gate with aliased Dopplers: a false cycle that has spread to further paths.
//   - sweepResult.overshot, once gates have raised the residual together: two that both take what they share.
//   - moveTogether, after the sweeps, on a band with holes: false paths that cancel across the gates.
//   - splitRays, after the sweeps, at the noise: rays that have been merged.
//
// docs/joint.md says what is lost without each.

// rescue runs those that follow the sweeps.
func (f *fit) rescue(ctx context.Context) error {
	if err := f.moveTogether(ctx); err != nil {
		return err
	}
	return f.splitRays(ctx)
}

// moveTogether fits all the paths in one gate, if the band has a hole. Any delay then leaks into all the others,
// and false paths in several gates can cancel but for the hole, which none of those gates can see.
func (f *fit) moveTogether(ctx context.Context) error {
	const mostProducts = 5e7 // of paths and entries, which take about a second
	tones := f.part[observed.Subcarriers]
	hasHole := len(tones) <= tones[len(tones)-1]-tones[0]
	count := len(f.paths)
	if !hasHole || len(f.last.gates) < 2 || count > mostPerGate || float64(count)*float64(f.entries) > mostProducts {
		return nil
	}
	if err := f.sweep(ctx, noCuts, 0); err != nil {
		return err
	}
	return f.sweep(ctx, f.cuts(), 0)
}

// splitRays has the gates look for rays that the converged fit has merged.
func (f *fit) splitRays(ctx context.Context) error {
	const matters = 0.1 // of the energy; under it the other gates' errors decide
	candidates := slices.DeleteFunc(slices.Clone(f.last.gates), func(g *gate.Gate) bool { return !g.MayHideRays() })
	if f.rough || energyOf(candidates) <= matters*energyOf(f.last.gates) {
		return nil
	}
	err := work.For(ctx, len(candidates), func(i int) { candidates[i].SplitRays(work.Serial(ctx)) })
	if err != nil {
		return err
	}
	f.collect()
	return f.subtract(ctx)
}

func energyOf(gates []*gate.Gate) (energy float64) {
	for _, g := range gates {
		energy += g.Energy()
	}
	return energy
}

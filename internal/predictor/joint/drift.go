package joint

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// testDrift tries the other kind of delays, and reports that it has changed to them. Each island
// votes with the logarithm of its two costs, so that one that is still poorly fitted has little
// say. While paths are missing the test can err, so it is repeated until its margin is wide.
func (f *fit) testDrift(ctx context.Context) (changed bool) {
	const evidence, wideMargin, steps = 4, 2, 3
	other := f.frame
	other.Drifting = !other.Drifting
	stretch, total := other.Layout().Stretch, 0.0
	votes, _ := work.Map(ctx, len(f.islands), func(i int) (float64, error) { // the caller reads the context
		ctx, is := work.Serial(ctx), *f.islands[i]
		cost := func() float64 {
			is.solution = is.refine(ctx, is.solve(ctx, slices.Clone(f.islands[i].paths)), steps, is.noise)
			is.unwrap(ctx, 0) // the drift of an aliased Doppler is worse than none
			return is.cost(is.solution) + quietest*float64(len(is.data.Data))
		}
		now := cost()
		is.layout.Stretch = stretch
		return math.Log(now / cost()), nil
	})
	for _, vote := range votes {
		total += vote
	}
	if f.driftTests--; total < -wideMargin {
		f.driftTests = 0
	}
	const leastTones = 3
	if changed = total*float64(leastTones*f.frame.Samples()*f.frame.Grid.Antennas()) > evidence; changed {
		f.frame = other
	}
	return changed
}

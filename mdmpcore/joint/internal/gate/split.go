package gate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
)

// MayHideRays reports whether SplitRays is worth its time.
func (g *Gate) MayHideRays() bool {
	return (g.atLowNoise() || g.given.Sparse) && g.Crowded() && len(g.paths) <= Full
}

// SplitRays looks for rays that a converged gate has merged. They leave no peak in the residual, since the paths around
// them have moved to make up for it. So it doubles the strongest paths in random directions, and thins the result.
func (g *Gate) SplitRays(ctx context.Context) {
	const mostTries, mostFailures = 4, 2
	g.solution = g.solve(ctx, g.paths)
	defer g.close()
	rng := rand.New(rand.NewPCG(1, 2))
	failures := 0
	for try := 0; try < mostTries && failures < mostFailures; try++ {
		before := g.misfit
		trial := g.trial(g.solve(ctx, g.withStrongestDoubled(rng)))
		trial.refine(ctx)
		trial.refine(ctx)
		trial.prune(ctx)
		trial.thin(ctx)
		if !g.adoptIfBetter(trial) || math.Abs(before-g.misfit) < g.noise() {
			failures++
		}
	}
}

// withStrongestDoubled returns the paths with each of the strongest replaced by a close pair.
func (g *Gate) withStrongestDoubled(rng *rand.Rand) []fisher.Path {
	const oneIn = 3
	const deviationCells = 0.1
	paths := slices.SortedStableFunc(slices.Values(g.paths), byPower)
	for p := range min(len(paths)/oneIn, g.given.MostPaths-len(paths)) {
		twin := paths[p]
		for _, axis := range []int{fisher.U, fisher.V, fisher.Doppler} {
			if g.cells[axis] == 1 {
				continue
			}
			offset := deviationCells * rng.NormFloat64() / float64(g.cells[axis])
			twin.Step[axis] += offset
			paths[p].Step[axis] -= offset
		}
		paths = append(paths, twin)
	}
	return paths
}

package joint

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// splitRays looks for rays that a converged fit has merged. They leave no peak in the residual,
// since the paths around them have moved to make up for it.
func (f *fit) splitRays(ctx context.Context) error {
	candidates := slices.DeleteFunc(slices.Clone(f.subbands), func(b *subband) bool { return !b.mayHideRays() })
	const matters = 0.1 // of the energy; under it the other subbands' errors decide
	if f.rough || energyOf(candidates) <= matters*energyOf(f.subbands) {
		return nil
	}
	err := work.For(ctx, len(candidates), func(i int) {
		b := candidates[i]
		inner := work.Serial(ctx)
		b.solution = b.solve(inner, b.paths)
		defer b.close()
		b.trySplits(inner)
	})
	if err != nil {
		return err
	}
	f.collect()
	return f.subtract(ctx)
}

func energyOf(subbands []*subband) (energy float64) {
	for _, b := range subbands {
		energy += b.dataEnergy
	}
	return energy
}

func (b *subband) mayHideRays() bool {
	return (b.atLowNoise() || b.sparse) && b.crowded() && len(b.paths) <= fullSubband
}

// trySplits doubles the strongest paths, and thins the result. The directions are random, so each try may find more.
func (b *subband) trySplits(ctx context.Context) {
	const mostTries, mostFailures = 4, 2
	rng := rand.New(rand.NewPCG(1, 2))
	failures := 0
	for try := 0; try < mostTries && failures < mostFailures; try++ {
		before := b.misfit
		trial := b.trial(b.solve(ctx, b.withStrongestDoubled(rng)))
		trial.refine(ctx)
		trial.refine(ctx)
		trial.prune(ctx)
		trial.thin(ctx)
		if !b.adoptIfBetter(trial) || math.Abs(before-b.misfit) < b.noise() {
			failures++
		}
	}
}

// withStrongestDoubled returns the paths with each of the strongest replaced by a close pair.
func (b *subband) withStrongestDoubled(rng *rand.Rand) []fisher.Path {
	const oneIn = 3
	const deviationCells = 0.1
	paths := slices.SortedStableFunc(slices.Values(b.paths), byPower)
	for p := range min(len(paths)/oneIn, b.mostPaths-len(paths)) {
		twin := paths[p]
		for _, axis := range []int{fisher.U, fisher.V, fisher.Doppler} {
			if b.cells[axis] == 1 {
				continue
			}
			offset := deviationCells * rng.NormFloat64() / float64(b.cells[axis])
			twin.Step[axis] += offset
			paths[p].Step[axis] -= offset
		}
		paths = append(paths, twin)
	}
	return paths
}

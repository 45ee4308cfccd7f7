package gate

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// prune drops paths by backward elimination: always the least needed, while the others' gains can make up for it.
func (g *Gate) prune(ctx context.Context) {
	gram := g.basis.Gram(ctx)
	defer gram.Release()
	inverse := linalg.FactorCholesky(ctx, gram, g.ridge(len(g.paths))).Inverse(ctx)
	gains := make([]complex128, len(g.paths))
	for p, path := range g.paths {
		gains[p] = path.Gain
	}

	dropped := make([]bool, len(gains))
	for {
		weakest := -1
		least := 1.0
		for p, gain := range gains {
			need := g.need(gain, inverse.At(2*p, 2*p))
			if !dropped[p] && !(need >= least) {
				weakest = p
				least = need
			}
		}
		if weakest < 0 {
			break
		}
		dropped[weakest] = true
		eliminate(inverse, linalg.Floats(gains), 2*weakest)
		eliminate(inverse, linalg.Floats(gains), 2*weakest+1)
	}

	var kept []fisher.Path
	for p, path := range g.paths {
		if !dropped[p] {
			kept = append(kept, path)
		}
	}
	if len(kept) < len(g.paths) {
		g.adopt(g.solve(ctx, kept))
	}
}

// need is at least 1 for a path that is kept, from its gain and that gain's variance at unit noise. A lone path must
// pass the threshold. A strong one among others was not picked from the noise, and need only be sure to differ from 0.
func (g *Gate) need(gain complex128, variance float64) float64 {
	const strong, sure = 4, 2
	loss := linalg.Abs2(gain) / variance
	alone := linalg.Abs2(gain) * g.unitEnergy
	amongOthers := min(alone/(strong*g.threshold()), loss/(sure*g.noise()))
	return max(loss/g.threshold(), amongOthers)
}

// eliminate updates a least-squares solution x, and the inverse of its normal matrix, for unknown i being set to zero.
func eliminate(inverse linalg.Matrix, x []float64, i int) {
	pivot := inverse.At(i, i)
	if !(pivot > 0) {
		return
	}
	column := slices.Clone(inverse.Col(i))
	linalg.Axpy(-x[i]/pivot, column, x)
	for j, entry := range column {
		linalg.Axpy(-entry/pivot, column, inverse.Col(j))
	}
}

// merged returns a copy of the gate with each cluster reduced to its strongest path, or g if it has no cluster.
func (g *Gate) merged(ctx context.Context) *Gate {
	var apart []fisher.Path
	for _, path := range slices.SortedStableFunc(slices.Values(g.paths), byPower) {
		if !slices.ContainsFunc(apart, func(p fisher.Path) bool { return g.cellsApart(p, path) < ApartCells }) {
			apart = append(apart, path)
		}
	}
	if len(apart) == len(g.paths) {
		return g
	}
	trial := g.trial(g.solve(ctx, apart))
	trial.refine(ctx)
	trial.unwrapDopplers(ctx)
	return trial
}

// trial returns a copy of the gate with another solution.
func (g *Gate) trial(s solution) *Gate {
	trial := *g
	trial.solution = s
	trial.damping = firstDamping
	return &trial
}

// adoptIfBetter takes over a trial if it fits better once each path has paid its threshold, and reports that.
func (g *Gate) adoptIfBetter(trial *Gate) bool {
	g.work = trial.work
	added := float64(len(trial.paths) - len(g.paths))
	if !(g.misfit-trial.misfit > added*min(g.threshold(), trial.threshold())) {
		trial.release()
		return false
	}
	g.takeOver(trial)
	return true
}

func (g *Gate) takeOver(trial *Gate) {
	g.work = trial.work
	g.damping = trial.damping
	g.adopt(trial.solution)
}

// thin drops the paths whose gains are least sure, for as long as the others can move to make up for them.
// Pruning alone keeps the paths that only patch the errors of their neighbours.
func (g *Gate) thin(ctx context.Context) {
	const oneIn = 6 // of the paths are tried at once, and fewer after a failure
	for count := len(g.paths) / oneIn; count > 0 && ctx.Err() == nil; {
		trial := g.trial(g.solve(ctx, g.withoutWeakest(ctx, count)))
		trial.refine(ctx)
		trial.refine(ctx)
		if !g.adoptIfBetter(trial) {
			count /= 2
		}
		count = min(count, len(g.paths)/oneIn)
	}
}

// withoutWeakest eliminates that many paths, by their gains over their deviations with every step free.
func (g *Gate) withoutWeakest(ctx context.Context, count int) (kept []fisher.Path) {
	covariance := g.covariance(ctx, 1)
	values := make([]float64, covariance.Rows)
	for p, path := range g.paths {
		values[fisher.Params*p] = real(path.Gain)
		values[fisher.Params*p+1] = imag(path.Gain)
	}
	dropped := make([]bool, len(g.paths))
	for range count {
		weakest := 0
		least := math.Inf(1)
		for p := range g.paths {
			i := fisher.Params * p
			score := (values[i]*values[i] + values[i+1]*values[i+1]) / (covariance.At(i, i) + covariance.At(i+1, i+1))
			if !dropped[p] && !(score >= least) {
				weakest = p
				least = score
			}
		}
		dropped[weakest] = true
		eliminate(covariance, values, fisher.Params*weakest)
		eliminate(covariance, values, fisher.Params*weakest+1)
	}
	for p, path := range g.paths {
		if !dropped[p] {
			kept = append(kept, path)
		}
	}
	return kept
}

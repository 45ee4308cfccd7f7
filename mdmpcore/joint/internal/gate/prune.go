package gate

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// prune drops the paths that the others' gains can make up for.
func (g *Gate) prune(ctx context.Context) {
	gram := g.basis.Gram(ctx)
	defer gram.Release()
	inverse := linalg.FactorCholesky(ctx, gram, g.ridge(len(g.paths))).Inverse(ctx)
	kept := g.eliminated(inverse, len(g.paths), 1, g.need)
	if len(kept) < len(g.paths) {
		g.adopt(g.solve(ctx, kept))
	}
}

// need is at least 1 for a path that is kept, from its power and the energy that would be lost without it. A lone path
// must pass the threshold. A strong one among others was not picked from the noise, and need only be sure to differ from 0.
func (g *Gate) need(power, loss float64) float64 {
	const strong = 4             // times the threshold; with less, noise beside a path is kept, and with more, rays are lost
	sure := float64(1 + g.ports) // times the noise, which alone gives a loss of 1 for each port
	amongOthers := min(power*g.unitEnergy/(strong*g.threshold()), loss/(sure*g.noise()))
	return max(loss/g.threshold(), amongOthers)
}

// eliminated returns the paths that backward elimination leaves. It drops the least needed one and lets the others'
// gains follow, at most that often, and while the need is under enough. It overwrites the covariance of the gains,
// which may have any scale: a path's loss is its power over that variance.
func (g *Gate) eliminated(
	covariance linalg.Matrix, most int, enough float64, need func(power, loss float64) float64,
) (kept []fisher.Path) {
	gains := linalg.NewC(len(g.paths), g.ports)
	for p, path := range g.paths {
		for port, gain := range path.Gains {
			gains.Set(p, port, gain)
		}
	}
	dropped := make([]bool, len(g.paths))
	for range most {
		weakest := -1
		least := enough
		for p := range g.paths {
			power := 0.0
			for port := range g.ports {
				power += linalg.Abs2(gains.At(p, port))
			}
			variance := (covariance.At(2*p, 2*p) + covariance.At(2*p+1, 2*p+1)) / 2
			if needed := need(power, power/variance); !dropped[p] && !(needed >= least) {
				weakest = p
				least = needed
			}
		}
		if weakest < 0 {
			break
		}
		dropped[weakest] = true
		setToZero(covariance, gains.Real(), 2*weakest)
		setToZero(covariance, gains.Real(), 2*weakest+1)
	}
	for p, path := range g.paths {
		if !dropped[p] {
			kept = append(kept, path)
		}
	}
	return kept
}

// setToZero updates least-squares solutions, the columns of x, and their covariance, for unknown i being held at zero.
func setToZero(covariance, x linalg.Matrix, i int) {
	pivot := covariance.At(i, i)
	if !(pivot > 0) {
		return
	}
	column := slices.Clone(covariance.Col(i))
	for j := range x.Cols {
		linalg.Axpy(-x.At(i, j)/pivot, column, x.Col(j))
	}
	for j, entry := range column {
		linalg.Axpy(-entry/pivot, column, covariance.Col(j))
	}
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
	g.damping = trial.damping
	g.adopt(trial.solution)
	return true
}

// thin drops the paths whose gains are least sure with every step free, for as long as the others can move to make up for them.
// Pruning alone keeps the paths that only patch the errors of their neighbours.
func (g *Gate) thin(ctx context.Context) {
	const oneIn = 6 // of the paths are tried at once, and fewer after a failure
	for count := len(g.paths) / oneIn; count > 0 && ctx.Err() == nil; {
		surest := g.eliminated(g.covariance(ctx, 1).Gains, count, math.Inf(1), func(_, loss float64) float64 { return loss })
		trial := g.trial(g.solve(ctx, surest))
		trial.refine(ctx)
		trial.refine(ctx)
		if !g.adoptIfBetter(trial) {
			count /= 2
		}
		count = min(count, len(g.paths)/oneIn)
	}
}

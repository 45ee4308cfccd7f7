package joint

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// solution is a set of paths with the best gains for their steps.
type solution struct {
	paths    []fisher.Path
	basis    *fisher.Basis
	residual linalg.CMatrix
	misfit   float64 // the residual's energy
}

// cost adds the prior on the gains, which keeps close paths from growing large and cancelling.
func (is *island) cost(s solution) float64 {
	cost := s.misfit
	for _, p := range s.paths {
		cost += is.ridge * linalg.Abs2(p.Gain)
	}
	return cost
}

// solve finds the gains, and takes over paths.
func (is *island) solve(ctx context.Context, paths []fisher.Path) solution {
	s := solution{paths: paths, basis: is.layout.Basis(paths), residual: is.data}
	s.residual.Data = slices.Clone(is.data.Data)
	if len(paths) > 0 {
		for p, gain := range linalg.SolveHermitian(ctx, s.basis.Gram(ctx), is.ridge, s.basis.Matched(ctx, is.data)).Data {
			paths[p].Gain = gain
		}
		s.basis.Add(ctx, s.residual, -1, paths)
	}
	s.misfit = linalg.Energy(s.residual.Data)
	return s
}

// stiffen adds to the diagonal of a normal matrix the ridge on each gain, and on each
// step that much energy for a move of one resolution cell. It returns what it added to the steps.
func (is *island) stiffen(normal linalg.Matrix, energy float64) (added []float64) {
	added = make([]float64, normal.Rows)
	for i := range added {
		if axis := i%fisher.Params - 2; axis >= 0 {
			added[i] = energy * float64(is.cells[axis]) * float64(is.cells[axis])
			normal.Set(i, i, normal.At(i, i)+added[i])
		} else {
			normal.Set(i, i, normal.At(i, i)+is.ridge)
		}
	}
	return added
}

// covariance is that of the island's parameters, with priors of a mean path's power and of about a cell.
func (is *island) covariance(ctx context.Context) linalg.Matrix {
	normal := is.basis.Normal(ctx, is.paths)
	is.stiffen(normal, is.noise)
	return fisher.Covariance(ctx, normal, is.noise)
}

// downhill returns half the cost's negative gradient at one solution, by the Jacobian of another.
func (is *island) downhill(ctx context.Context, jacobian, at solution) linalg.Matrix {
	gradient := jacobian.basis.Gradient(ctx, at.residual, jacobian.paths)
	for p, path := range at.paths {
		gradient.Col(0)[fisher.Params*p] -= is.ridge * real(path.Gain)
		gradient.Col(0)[fisher.Params*p+1] -= is.ridge * imag(path.Gain)
	}
	return gradient
}

// refine takes Levenberg steps with the gains projected out, until one saves less than enough.
func (is *island) refine(ctx context.Context, s solution, mostSteps int, enough float64) solution {
	const mostRefusals, firstDamping = 6, 0.1
	damping := firstDamping * s.misfit / float64(max(1, len(s.paths)))
	for step := 0; step < mostSteps && len(s.paths) > 0 && *is.allowance > 0 && work.Check(ctx) == nil; step++ {
		*is.allowance -= float64(is.layout.Points()*len(s.paths)) * float64(len(s.paths)+is.data.Rows/4)
		normal, gradient := s.basis.Normal(ctx, s.paths), is.downhill(ctx, s, s)
		saved := 0.0
		for refusals := 0; refusals < mostRefusals && !(saved > 0); refusals++ {
			next, expected := is.step(ctx, s, normal, gradient, is.noise+damping)
			if saved = is.cost(s) - is.cost(next); saved > 0 {
				s = next
			} else if !(expected > enough) {
				return s
			}
			switch {
			case saved > 0.6*expected:
				damping /= 5
			case !(saved > 0):
				damping = 10 * (damping + is.noise)
			case saved < 0.25*expected:
				damping *= 3
			}
		}
		if !(saved > enough) {
			break
		}
	}
	return s
}

// step returns the solution after one damped Gauss–Newton step, and what that should save. Close paths
// lie in curved valleys of the cost, so a step that falls short is corrected for the curvature that it met.
func (is *island) step(ctx context.Context, s solution, normal, gradient linalg.Matrix, damping float64) (next solution, expected float64) {
	damped, change := linalg.Scratch(normal.Rows, normal.Cols), gradient.Clone()
	defer damped.Release()
	damped.CopyFrom(normal)
	added := is.stiffen(damped, damping)
	factor := linalg.FactorCholesky(ctx, damped, 0)
	factor.Solve(ctx, change)
	next, expected = is.moved(ctx, s, change.Col(0)), linalg.Dot(change.Col(0), gradient.Col(0))
	const corrections = 2
	for range corrections {
		if is.cost(s)-is.cost(next) > 0.6*expected || expected < is.noise {
			break
		}
		correction := is.downhill(ctx, s, next)
		for i, x := range change.Col(0) {
			correction.Col(0)[i] -= added[i] * x
		}
		factor.Solve(ctx, correction)
		change.AddScaled(1, correction)
		corrected := is.moved(ctx, s, change.Col(0))
		if !(is.cost(corrected) < is.cost(next)) {
			break
		}
		next = corrected
	}
	return next, expected
}

func (is *island) moved(ctx context.Context, s solution, change []float64) solution {
	paths, reach := slices.Clone(s.paths), is.delayReach()
	for p := range paths {
		for axis := range fisher.Axes {
			paths[p].Step[axis] += change[fisher.Params*p+2+axis]
		}
		paths[p].Step[fisher.Delay] = max(-reach, min(reach, paths[p].Step[fisher.Delay]))
	}
	return is.solve(ctx, paths)
}

// delayReach is how far from the centre the island's tones can follow a path.
func (is *island) delayReach() float64 {
	if is.layout.Weights == nil { // they are the subcarriers themselves
		return is.reach + apartCells/float64(is.cells[fisher.Delay])
	}
	return is.reach + is.slack/float64(is.cells[fisher.Delay])
}

package joint

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// firstDamping is the price of moving a path by a cell, over its share of the misfit. It adapts from there.
const firstDamping = 1e-3

// solution is a set of paths with the best gains for their steps.
type solution struct {
	paths    []fisher.Path
	basis    *fisher.Basis
	residual linalg.CMatrix
	misfit   float64 // the residual's energy
}

func (s solution) release() {
	s.basis.Release()
	s.residual.Release()
}

// cost adds the prior on the gains, which keeps close paths from growing large and cancelling.
func (s solution) cost(ridge float64) float64 {
	cost := s.misfit
	for _, path := range s.paths {
		cost += ridge * linalg.Abs2(path.Gain)
	}
	return cost
}

func (b *subband) adopt(next solution) {
	b.release()
	b.solution = next
}

// ridge returns the noise over the mean power of that many paths.
func (b *subband) ridge(paths int) float64 {
	power := max(linalg.Energy(b.data.Data), b.noise()) / b.unitEnergy
	return b.noise() / power * float64(paths)
}

// solve finds the gains of paths, which it takes over.
func (b *subband) solve(ctx context.Context, paths []fisher.Path) solution {
	return b.solveWith(ctx, paths, b.ridge(len(paths)))
}

func (b *subband) solveWith(ctx context.Context, paths []fisher.Path, ridge float64) solution {
	s := solution{paths: paths, basis: b.layout.Basis(paths), residual: linalg.ScratchC(b.data.Rows, b.data.Cols)}
	copy(s.residual.Data, b.data.Data)
	gram := s.basis.Gram(ctx)
	defer gram.Release()
	gains := s.basis.Matched(ctx, b.data)
	linalg.FactorCholesky(ctx, gram, ridge).SolveVector(ctx, linalg.Floats(gains))
	for p, gain := range gains {
		paths[p].Gain = gain
	}
	s.basis.Add(ctx, s.residual, -1, paths)
	s.misfit = linalg.Energy(s.residual.Data)
	return s
}

// refine moves all the paths together, until a step saves too little to matter.
func (b *subband) refine(ctx context.Context) {
	const leastSteps, mostSteps = 2, 10
	if len(b.paths) == 0 {
		return
	}
	for range max(leastSteps, min(mostSteps, stepWork/len(b.paths)/len(b.paths))) {
		if work.Check(ctx) != nil || !b.step(ctx) {
			return
		}
	}
}

// step takes one Levenberg–Marquardt step with the gains projected out, and reports whether another is worth taking.
func (b *subband) step(ctx context.Context) bool {
	const mostTries = 8
	count := float64(len(b.paths))
	noise := b.noise()
	ridge := b.ridge(len(b.paths))
	enough := 0.1 * noise * count // the paths are then well within their own uncertainty

	normal := b.basis.Normal(ctx, b.paths)
	defer normal.Release()
	downhill := b.downhill(ctx, ridge)
	for range mostTries {
		b.work += count * (float64(b.layout.Points())*(count+float64(b.data.Rows)) + 3*count*count)
		change := b.solveDamped(ctx, normal, downhill, ridge, noise+b.damping*b.misfit/count)
		expected := linalg.Dot(change, downhill)
		if !(expected > enough/10) || ctx.Err() != nil {
			return false
		}
		next := b.solveWith(ctx, b.moved(change), ridge)
		saved := b.cost(ridge) - next.cost(ridge)
		switch {
		case saved > 0.6*expected:
			b.damping /= 5
		case !(saved > 0):
			b.damping = 10 * (b.damping + noise*count/b.misfit)
			next.release()
			continue
		case saved < 0.25*expected:
			b.damping *= 3
		}
		b.adopt(next)
		return saved > enough
	}
	return false
}

// downhill returns half the cost's negative gradient.
func (b *subband) downhill(ctx context.Context, ridge float64) []float64 {
	gradient := b.basis.Gradient(ctx, b.residual, b.paths)
	for p, path := range b.paths {
		gradient[fisher.Params*p] -= ridge * real(path.Gain)
		gradient[fisher.Params*p+1] -= ridge * imag(path.Gain)
	}
	return gradient
}

// solveDamped returns the change of the paths' fisher.Params that solves the regularised normal equations.
func (e extent) solveDamped(
	ctx context.Context, normal linalg.Matrix, downhill []float64, ridge, stiffness float64,
) []float64 {
	damped := linalg.Scratch(normal.Rows, normal.Cols)
	defer damped.Release()
	damped.CopyFrom(normal)
	e.regularise(damped, ridge, stiffness)
	change := slices.Clone(downhill)
	linalg.FactorCholesky(ctx, damped, 0).SolveVector(ctx, change)
	return change
}

// regularise adds to a normal matrix the ridge on each gain, and on each step the stiffness for a move of one cell.
func (e extent) regularise(normal linalg.Matrix, ridge, stiffness float64) {
	for i := range normal.Rows {
		added := ridge
		if axis := i%fisher.Params - fisher.GainParams; axis >= 0 {
			added = stiffness * float64(e.cells[axis]) * float64(e.cells[axis])
		}
		normal.Set(i, i, normal.At(i, i)+added)
	}
}

// moved returns the subband's paths with a change of their fisher.Params added to their steps.
func (b *subband) moved(change []float64) []fisher.Path {
	paths := slices.Clone(b.paths)
	limit := b.delayLimit()
	for p := range paths {
		step := &paths[p].Step
		linalg.Axpy(1, change[fisher.Params*p+fisher.GainParams:][:fisher.Axes], step[:])
		step[fisher.Delay] = max(-limit, min(limit, step[fisher.Delay]))
	}
	return paths
}

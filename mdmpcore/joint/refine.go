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
	power := max(b.dataEnergy, b.noise()) / b.unitEnergy
	return b.noise() / power * float64(paths)
}

// solve finds the gains of paths, which it takes over.
func (b *subband) solve(ctx context.Context, paths []fisher.Path) solution {
	return b.solveWith(ctx, paths, b.ridge(len(paths)))
}

func (b *subband) solveWith(ctx context.Context, paths []fisher.Path, ridge float64) solution {
	s := solution{paths: paths, basis: b.layout.Basis(paths), residual: linalg.ScratchC(b.data.Rows, b.data.Cols)}
	copy(s.residual.Data, b.data.Data)
	for p, gain := range ridgeGains(ctx, s.basis, b.data, ridge) {
		paths[p].Gain = gain
	}
	s.basis.Add(ctx, s.residual, -1, paths)
	s.misfit = linalg.Energy(s.residual.Data)
	return s
}

// ridgeGains returns (AᴴA + ridge)⁻¹·Aᴴ·data, for the responses A of a basis.
func ridgeGains(ctx context.Context, basis *fisher.Basis, data linalg.CMatrix, ridge float64) []complex128 {
	gram := basis.Gram(ctx)
	defer gram.Release()
	gains := basis.Matched(ctx, data)
	linalg.FactorCholesky(ctx, gram, ridge).SolveVector(ctx, linalg.Floats(gains))
	return gains
}

// refine moves all the paths together, until a step saves too little to matter.
func (b *subband) refine(ctx context.Context) {
	const leastSteps, mostSteps = 2, 10
	if len(b.paths) == 0 {
		return
	}
	steps := max(leastSteps, min(mostSteps, stepWork/len(b.paths)/len(b.paths)))
	if b.atLowNoise() && b.oneCluster() {
		steps *= clusterSteps
	}
	for range steps {
		if work.Check(ctx) != nil || !b.step(ctx) {
			return
		}
	}
}

// trusted is the share of its expected saving that a step must reach for the linear model to be believed.
const trusted = 0.6

// step takes one Levenberg–Marquardt step with the gains projected out, and reports whether another is worth taking.
func (b *subband) step(ctx context.Context) bool {
	const mostTries = 8
	count := float64(len(b.paths))
	noise := b.noise()
	ridge := b.ridge(len(b.paths))
	enough := 0.1 * noise * count // the paths are then well within their own uncertainty

	normal := b.basis.Normal(ctx, b.paths)
	defer normal.Release()
	damped := linalg.Scratch(normal.Rows, normal.Cols)
	defer damped.Release()
	downhill := b.downhill(ctx, b.solution, ridge)
	for range mostTries {
		b.work += count * (float64(b.layout.Points())*(count+float64(b.data.Rows)) + 3*count*count)
		damped.CopyFrom(normal)
		m := move{ridge: ridge, change: slices.Clone(downhill)}
		m.penalties = b.regularise(damped, ridge, noise+b.damping*b.misfit/count)
		m.factor = linalg.FactorCholesky(ctx, damped, 0)
		m.factor.SolveVector(ctx, m.change)
		expected := linalg.Dot(m.change, downhill)
		if !(expected > enough/10) || ctx.Err() != nil {
			return false
		}

		next := b.take(ctx, m, expected)
		saved := b.cost(ridge) - next.cost(ridge)
		switch {
		case saved > trusted*expected:
			b.damping /= 5
		case !(saved > 0):
			b.damping = 10 * (b.damping + noise*count/b.misfit)
			next.release()
			continue
		case saved < expected/4:
			b.damping *= 3
		}
		b.adopt(next)
		return saved > enough
	}
	return false
}

// move is a change of the paths' fisher.Params, with the damped normal equations that gave it.
type move struct {
	change    []float64
	factor    linalg.Cholesky
	ridge     float64
	penalties []float64
}

// take returns the solution after a move. With little noise, close paths lie in narrow curved
// valleys of the cost, so a move that falls short is corrected for the curvature that it met.
func (b *subband) take(ctx context.Context, m move, expected float64) solution {
	const corrections = 2
	next := b.solveWith(ctx, b.moved(m.change), m.ridge)
	for range corrections {
		if !b.atLowNoise() || b.cost(m.ridge)-next.cost(m.ridge) > trusted*expected {
			break
		}
		correction := b.downhill(ctx, next, m.ridge)
		for i, penalty := range m.penalties {
			correction[i] -= penalty * m.change[i]
		}
		m.factor.SolveVector(ctx, correction)
		linalg.Axpy(1, correction, m.change)
		corrected := b.solveWith(ctx, b.moved(m.change), m.ridge)
		if !(corrected.cost(m.ridge) < next.cost(m.ridge)) {
			corrected.release()
			break
		}
		next.release()
		next = corrected
	}
	return next
}

// downhill returns half the cost's negative gradient at any solution, by the Jacobian of the subband's.
func (b *subband) downhill(ctx context.Context, at solution, ridge float64) []float64 {
	gradient := b.basis.Gradient(ctx, at.residual, b.paths)
	for p, path := range at.paths {
		gradient[fisher.Params*p] -= ridge * real(path.Gain)
		gradient[fisher.Params*p+1] -= ridge * imag(path.Gain)
	}
	return gradient
}

// regularise adds to a normal matrix the ridge on each gain, and on each step the stiffness for a move of one cell.
// It returns what it added to the steps.
func (e extent) regularise(normal linalg.Matrix, ridge, stiffness float64) (penalties []float64) {
	penalties = make([]float64, normal.Rows)
	for i := range penalties {
		added := ridge
		if axis := i%fisher.Params - fisher.GainParams; axis >= 0 {
			added = stiffness * float64(e.cells[axis]) * float64(e.cells[axis])
			penalties[i] = added
		}
		normal.Set(i, i, normal.At(i, i)+added)
	}
	return penalties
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

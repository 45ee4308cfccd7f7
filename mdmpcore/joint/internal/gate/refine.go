package gate

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

const (
	// firstDamping is the price of moving a path by a cell, over its share of the misfit. It adapts from there.
	firstDamping = 1e-3
	// stepWork, over the square of the number of paths, is the most Gauss-Newton steps at a time. Few paths are cheap
	// to move and predict better for it. With less, clusters stay in poor optima; with more, rich channels are slow.
	stepWork = 2000
	// clusterSteps times as many go to one cluster at low noise, whose rays move slowly along narrow valleys.
	clusterSteps = 3
)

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

func (g *Gate) adopt(next solution) {
	g.release()
	g.solution = next
}

// ridge returns the noise over the mean power of that many paths.
func (g *Gate) ridge(paths int) float64 {
	power := max(g.dataEnergy, g.noise()) / g.unitEnergy
	return g.noise() / power * float64(paths)
}

// solve finds the gains of paths, which it takes over.
func (g *Gate) solve(ctx context.Context, paths []fisher.Path) solution {
	return g.solveWith(ctx, paths, g.ridge(len(paths)))
}

func (g *Gate) solveWith(ctx context.Context, paths []fisher.Path, ridge float64) solution {
	s := solution{paths: paths, basis: g.layout.Basis(paths), residual: linalg.ScratchC(g.data.Rows, g.data.Cols)}
	copy(s.residual.Data, g.data.Data)
	for p, gain := range ridgeGains(ctx, s.basis, g.data, ridge) {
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
func (g *Gate) refine(ctx context.Context) {
	const leastSteps, mostSteps = 2, 10
	if len(g.paths) == 0 {
		return
	}
	steps := max(leastSteps, min(mostSteps, stepWork/len(g.paths)/len(g.paths)))
	if g.atLowNoise() && g.OneCluster() {
		steps *= clusterSteps
	}
	for range steps {
		if work.Check(ctx) != nil || !g.step(ctx) {
			return
		}
	}
}

// trusted is the share of its expected saving that a step must reach for the linear model to be believed.
const trusted = 0.6

// step takes one Levenberg–Marquardt step with the gains projected out, and reports whether another is worth taking.
func (g *Gate) step(ctx context.Context) bool {
	const mostTries = 8
	count := float64(len(g.paths))
	noise := g.noise()
	ridge := g.ridge(len(g.paths))
	enough := 0.1 * noise * count // the paths are then well within their own uncertainty

	normal := g.basis.Normal(ctx, g.paths)
	defer normal.Release()
	damped := linalg.Scratch(normal.Rows, normal.Cols)
	defer damped.Release()
	downhill := g.downhill(ctx, g.solution, ridge)
	for range mostTries {
		g.work += count * (float64(g.layout.Points())*(count+float64(g.data.Rows)) + 3*count*count)
		damped.CopyFrom(normal)
		m := move{ridge: ridge, change: slices.Clone(downhill)}
		m.penalties = g.regularise(damped, ridge, noise+g.damping*g.misfit/count)
		m.factor = linalg.FactorCholesky(ctx, damped, 0)
		m.factor.SolveVector(ctx, m.change)
		expected := linalg.Dot(m.change, downhill)
		if !(expected > enough/10) || ctx.Err() != nil {
			return false
		}

		next := g.take(ctx, m, expected)
		saved := g.cost(ridge) - next.cost(ridge)
		switch {
		case saved > trusted*expected:
			g.damping /= 5
		case !(saved > 0):
			g.damping = 10 * (g.damping + noise*count/g.misfit)
			next.release()
			continue
		case saved < expected/4:
			g.damping *= 3
		}
		g.adopt(next)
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
func (g *Gate) take(ctx context.Context, m move, expected float64) solution {
	const corrections = 2
	next := g.solveWith(ctx, g.moved(m.change), m.ridge)
	for range corrections {
		if !g.atLowNoise() || g.cost(m.ridge)-next.cost(m.ridge) > trusted*expected {
			break
		}
		correction := g.downhill(ctx, next, m.ridge)
		for i, penalty := range m.penalties {
			correction[i] -= penalty * m.change[i]
		}
		m.factor.SolveVector(ctx, correction)
		linalg.Axpy(1, correction, m.change)
		corrected := g.solveWith(ctx, g.moved(m.change), m.ridge)
		if !(corrected.cost(m.ridge) < next.cost(m.ridge)) {
			corrected.release()
			break
		}
		next.release()
		next = corrected
	}
	return next
}

// downhill returns half the cost's negative gradient at any solution, by the Jacobian of the gate's.
func (g *Gate) downhill(ctx context.Context, at solution, ridge float64) []float64 {
	gradient := g.basis.Gradient(ctx, at.residual, g.paths)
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

// moved returns the gate's paths with a change of their fisher.Params added to their steps.
func (g *Gate) moved(change []float64) []fisher.Path {
	paths := slices.Clone(g.paths)
	limit := g.delayLimit()
	for p := range paths {
		step := &paths[p].Step
		linalg.Axpy(1, change[fisher.Params*p+fisher.GainParams:][:fisher.Axes], step[:])
		step[fisher.Delay] = max(-limit, min(limit, step[fisher.Delay]))
	}
	return paths
}

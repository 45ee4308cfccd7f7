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
	// Steps go on beyond those while each leaves under steepFall of the misfit, which only exact paths allow. With
	// less, surplus paths come to patch rays that are still on their way; with more, steps crawl and waste the work.
	steepFall = 0.9
	// clusterSteps times as many steps go to one cluster at low noise, whose rays move slowly along narrow valleys.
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
		cost += ridge * path.Power()
	}
	return cost
}

func (g *Gate) adopt(next solution) {
	g.release()
	g.solution = next
}

// ridge returns the noise over the mean power of that many paths.
func (g *Gate) ridge(paths int) float64 {
	power := max(g.dataEnergy, g.noise()) / g.unitEnergy / float64(g.ports)
	return g.unexplainedPower() / power * float64(paths)
}

// solve finds the gains of paths, which it takes over.
func (g *Gate) solve(ctx context.Context, paths []fisher.Path) solution {
	return g.solveWith(ctx, paths, g.ridge(len(paths)))
}

func (g *Gate) solveWith(ctx context.Context, paths []fisher.Path, ridge float64) solution {
	s := solution{paths: paths, basis: g.layout.Basis(paths), residual: linalg.ScratchC(g.data.Rows, g.data.Cols)}
	copy(s.residual.Data, g.data.Data)
	setGains(paths, ridgeGains(ctx, s.basis, g.data, ridge))
	s.basis.Add(ctx, s.residual, -1, paths)
	s.misfit = linalg.Energy(s.residual.Data)
	return s
}

// ridgeGains returns (AᴴA + ridge)⁻¹·Aᴴ·data, for the responses A of a basis, as paths × ports.
func ridgeGains(ctx context.Context, basis *fisher.Basis, data linalg.CMatrix, ridge float64) linalg.CMatrix {
	gram := basis.Gram(ctx)
	defer gram.Release()
	gains := basis.Matched(ctx, data)
	linalg.FactorCholesky(ctx, gram, ridge).Solve(ctx, gains.Real())
	return gains
}

// setGains takes paths × ports.
func setGains(paths []fisher.Path, gains linalg.CMatrix) {
	byPath := linalg.NewC(gains.Cols, gains.Rows)
	for p := range paths {
		for port := range gains.Cols {
			byPath.Set(port, p, gains.At(p, port))
		}
		paths[p].Gains = byPath.Col(p)
	}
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
	for taken := 1; work.Check(ctx) == nil; taken++ {
		before := g.misfit
		if !g.step(ctx) || taken >= steps && g.misfit > steepFall*before {
			return
		}
	}
}

// step takes one Levenberg–Marquardt step with the gains projected out, and reports whether another is worth taking.
func (g *Gate) step(ctx context.Context) bool {
	const mostTries = 8
	const trusted = 0.6 // the share of its expected saving that a step must reach for the linear model to be believed
	count := float64(len(g.paths))
	noise := g.unexplainedPower()
	ridge := g.ridge(len(g.paths))
	enough := 0.1 * noise * count // the paths are then well within their own uncertainty

	normal := g.basis.Normal(ctx, g.paths)
	defer normal.Release()
	reduced := normal.Reduce(ctx, ridge)
	damped := linalg.Scratch(reduced.Steps.Rows, reduced.Steps.Cols)
	defer damped.Release()
	downhill, savedByGains := reduced.Project(g.gradient(ctx, ridge))
	for range mostTries {
		// The work is one port's, so that more ports get no fewer steps.
		g.work += count * (float64(g.layout.Points())*(count+float64(g.layout.Antennas())) + 3*count*count)
		damped.CopyFrom(reduced.Steps)
		g.stiffen(damped, noise+g.damping*g.misfit/count)
		change := slices.Clone(downhill)
		linalg.FactorCholesky(ctx, damped, 0).SolveVector(ctx, change)
		expected := linalg.Dot(change, downhill) + savedByGains
		if !(expected > enough/10) || ctx.Err() != nil {
			return false
		}

		next := g.solveWith(ctx, g.moved(change), ridge)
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

// gradient returns that of the cost.
func (g *Gate) gradient(ctx context.Context, ridge float64) fisher.Gradient {
	gradient := g.basis.Gradient(ctx, g.residual, g.paths)
	for p, path := range g.paths {
		for port, gain := range path.Gains {
			gradient.Gains.Col(port)[p] -= linalg.Scaled(ridge, gain)
		}
	}
	return gradient
}

// stiffen adds to the normal matrix of the steps a price for moving one cell.
func (e extent) stiffen(normal linalg.Matrix, price float64) {
	for i := range normal.Rows {
		cells := float64(e.cells[i%fisher.Axes])
		normal.Set(i, i, normal.At(i, i)+price*cells*cells)
	}
}

// moved returns the gate's paths with a change added to their steps.
func (g *Gate) moved(change []float64) []fisher.Path {
	paths := slices.Clone(g.paths)
	limit := g.delayLimit()
	for p := range paths {
		step := &paths[p].Step
		linalg.Axpy(1, change[fisher.Axes*p:][:fisher.Axes], step[:])
		step[fisher.Delay] = max(-limit, min(limit, step[fisher.Delay]))
	}
	return paths
}

package gate

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// DriftMisfits are the energies, over the noise, that the paths' measured drifts leave under each kind of delays.
type DriftMisfits struct {
	Fixed, Drifting float64
	// A further shift of s cycles per sample would change Drifting by 2·s·Slope + s²·Curvature.
	Slope, Curvature float64
}

// Plus returns the misfits of both sets of paths.
func (m DriftMisfits) Plus(other DriftMisfits) DriftMisfits {
	m.Fixed += other.Fixed
	m.Drifting += other.Drifting
	m.Slope += other.Slope
	m.Curvature += other.Curvature
	return m
}

// driftMisfits measures the drifts of the gate's paths. Close paths move to make up for the wrong kind
// of delays, so each kind is judged by what it would leave once the steps and the gains had followed it.
func (g *Gate) driftMisfits(ctx context.Context) DriftMisfits {
	stretch := g.given.Stretch
	if stretch == 0 || len(g.paths) == 0 {
		return DriftMisfits{}
	}
	// The changes of each path's drift that lead to fixed delays, to drifting ones, and to a further shift.
	toFixed := make([]float64, len(g.paths))
	toDrifting := make([]float64, len(g.paths))
	byShift := slices.Repeat([]float64{-stretch}, len(g.paths))
	free := 0.0 // what the present kind leaves to drifts of the paths' own
	for p, drift := range g.basis.Drifts(ctx, g.residual, g.paths) {
		path := g.paths[p]
		free += drift.Energy * drift.Missing * drift.Missing
		toFixed[p] = -g.layout.Drift(path)
		toDrifting[p] = toFixed[p] + (path.Step[fisher.Doppler]-g.layout.Shift)*stretch
		drift.Missing -= toDrifting[p]
		toDrifting[p] += stretch * g.missingCycles(path, drift, stretch)
	}

	const residual, fixed, drifting, shift = 0, 1, 2, 3
	m := g.unexplained(ctx, g.residual, g.basis.Bend(ctx, g.paths, toFixed),
		g.basis.Bend(ctx, g.paths, toDrifting), g.basis.Bend(ctx, g.paths, byShift))
	return DriftMisfits{
		Fixed:     (free + m.At(fixed, fixed) - 2*m.At(fixed, residual)) / g.noise(),
		Drifting:  (free + m.At(drifting, drifting) - 2*m.At(drifting, residual)) / g.noise(),
		Slope:     (m.At(shift, drifting) - m.At(shift, residual)) / g.noise(),
		Curvature: m.At(shift, shift) / g.noise(),
	}
}

// unexplained returns the real inner products of the parts of some data that no small change of the paths explains.
func (g *Gate) unexplained(ctx context.Context, data ...linalg.CMatrix) linalg.Matrix {
	normal := g.basis.Normal(ctx, g.paths)
	defer normal.Release()
	g.stiffen(normal.Steps, g.noise())
	reduced := normal.Reduce(ctx, g.ridge(len(g.paths)))
	steps := linalg.FactorCholesky(ctx, reduced.Steps, 0)
	explained := make([][]float64, len(data)) // in an orthonormal basis of those changes
	products := linalg.New(len(data), len(data))
	for i, each := range data {
		gradient := g.basis.Gradient(ctx, each, g.paths)
		reduced.Project(gradient)
		steps.SolveLower(gradient.Steps)
		explained[i] = append(gradient.Steps, linalg.Floats(gradient.Gains.Data)...)
		for j, other := range data[:i+1] {
			whole := linalg.Dot(linalg.Floats(each.Data), linalg.Floats(other.Data))
			products.Set(i, j, whole-linalg.Dot(explained[i], explained[j]))
		}
	}
	return products
}

// unwrapDopplers moves aliased Dopplers by whole cycles per sample, to where the drift of their delays puts them.
func (g *Gate) unwrapDopplers(ctx context.Context) {
	stretch := g.layout.Stretch
	if stretch == 0 || len(g.paths) == 0 {
		return
	}
	paths := slices.Clone(g.paths)
	moved := false
	for p, drift := range g.basis.Drifts(ctx, g.residual, paths) {
		cycles := g.missingCycles(paths[p], drift, stretch)
		paths[p].Step[fisher.Doppler] += cycles
		moved = moved || cycles != 0
	}
	if !moved {
		return
	}
	next := g.solve(ctx, paths)
	if next.misfit >= g.misfit {
		next.release()
		return
	}
	g.adopt(next)
	g.refine(ctx)
}

// rewrapDopplers tries the paths without their whole cycles of Doppler. A path that was given one by
// mistake passes it on to the paths that come to patch its error, and then none of them can drop it alone.
func (g *Gate) rewrapDopplers(ctx context.Context) {
	const matters = 0.01 // of the energy
	paths := slices.Clone(g.paths)
	moved := 0.0
	for p, path := range paths {
		cycles := math.Round(path.Step[fisher.Doppler] - g.layout.Shift)
		if cycles != 0 {
			paths[p].Step[fisher.Doppler] -= cycles
			moved += g.energy(path)
		}
	}
	if g.layout.Stretch == 0 || moved <= matters*g.dataEnergy {
		return
	}
	trial := g.trial(g.solve(ctx, paths))
	trial.refine(ctx)
	trial.prune(ctx)
	g.adoptIfBetter(trial)
}

// missingCycles returns what a path's Doppler lacks by its drift. It is 0 unless the path stands above all that
// is unexplained and the change explains a fair part of that: a weak path takes on the errors of its neighbours.
func (g *Gate) missingCycles(path fisher.Path, drift fisher.Drift, stretch float64) float64 {
	const fairPart = 0.01
	unexplained := g.excess()
	cycles := math.Round(drift.Missing / stretch)
	change := cycles * stretch
	saved := drift.Energy * change * (2*drift.Missing - change)
	if g.energy(path) > unexplained && saved > max(g.threshold(), fairPart*unexplained) {
		return cycles
	}
	return 0
}

// withNearbyCycles gives a new path the whole cycles of Doppler of the path that weighs most near it.
func (g *Gate) withNearbyCycles(path fisher.Path) fisher.Path {
	heaviest := 0.0
	cycles := 0.0
	for _, other := range g.paths {
		weight := g.weightAt(other, path)
		if weight > heaviest && g.cellsApart(other, path) < ApartCells {
			heaviest = weight
			cycles = math.Round(other.Step[fisher.Doppler] - path.Step[fisher.Doppler])
		}
	}
	path.Step[fisher.Doppler] += cycles
	return path
}

// weightAt returns a path's power, falling off with its distance from another.
func (e extent) weightAt(path, at fisher.Path) float64 {
	falloff := 1 + e.cellsApart(path, at)
	return path.Power() / (falloff * falloff * falloff * falloff)
}

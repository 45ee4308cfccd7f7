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

// driftMisfits measures the drifts of the gate's paths, against the stretch of drifting delays.
func (g *Gate) driftMisfits(ctx context.Context) (misfits DriftMisfits) {
	stretch := g.given.Stretch
	if stretch == 0 {
		return misfits
	}
	for p, drift := range g.basis.Drifts(ctx, g.residual, g.paths) {
		path := g.paths[p]
		weight := drift.Energy / g.noise()
		measured := g.layout.Drift(path) + drift.Missing
		misfits.Fixed += weight * measured * measured

		drift.Missing = measured - (path.Step[fisher.Doppler]-g.layout.Shift)*stretch
		left := drift.Missing - stretch*g.missingCycles(path, drift, stretch)
		misfits.Drifting += weight * left * left
		misfits.Slope += weight * left * stretch
		misfits.Curvature += weight * stretch * stretch
	}
	return misfits
}

// unwrapDopplers moves aliased Dopplers by whole cycles per sample, to where the drift of their delays puts them.
func (g *Gate) unwrapDopplers(ctx context.Context) {
	stretch := g.layout.Stretch
	if stretch == 0 || len(g.paths) == 0 {
		return
	}
	paths := slices.Clone(g.paths)
	for p, drift := range g.basis.Drifts(ctx, g.residual, paths) {
		paths[p].Step[fisher.Doppler] += g.missingCycles(paths[p], drift, stretch)
	}
	if slices.Equal(paths, g.paths) {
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
	return linalg.Abs2(path.Gain) / (falloff * falloff * falloff * falloff)
}

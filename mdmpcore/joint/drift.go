package joint

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
)

// driftMisfits are the energies, over the noise, that the paths' measured drifts leave under each kind of delays.
type driftMisfits struct {
	fixed, drifting float64
	// A further shift of s cycles per sample would change drifting by 2·s·slope + s²·curvature.
	slope, curvature float64
}

// driftingStretch returns the stretch that drifting delays would have, or 0 if the data is not to decide.
func (f *fit) driftingStretch() float64 {
	if f.options.Drift != mdmpcore.DriftMeasured || f.driftHeld {
		return 0
	}
	frame := f.frame
	frame.Drifting = true
	return frame.Stretch()
}

// chooseDrift changes to the other kind of delays, or to a carrier offset, if the subbands clearly prefer it.
func (f *fit) chooseDrift() {
	const evidence = 4 // in units of the noise
	total := f.driftMisfits()
	before := f.frame
	switch {
	case f.needsShift(total):
		f.frame.Drifting = true
		f.frame.ShiftHz += total.bestShift() / f.frame.Grid.IntervalS
	case 2*total.fixed < total.drifting && total.fixed+evidence < total.drifting:
		f.frame.Drifting = false
	case 2*total.drifting < total.fixed:
		f.frame.Drifting = true
	}
	if f.frame.Drifting != before.Drifting || f.frame.ShiftHz != before.ShiftHz {
		f.unsettled = true
	}
}

func (m driftMisfits) bestShift() float64 { return -m.slope / m.curvature }

// needsShift reports whether a carrier offset explains most of the drifts that both kinds of delays leave.
func (f *fit) needsShift(m driftMisfits) bool {
	const evidence = 25 // in units of the noise
	const most = 0.9    // close paths blur each other's drifts, and a shift explains some of that by chance
	shift := m.bestShift()
	if !(math.Abs(shift) < 0.5) { // more is an aliased Doppler
		return false
	}
	shifted := m.drifting + shift*m.slope
	if f.frame.Drifting && f.frame.ShiftHz != 0 {
		return shifted+evidence < m.drifting && 2*shifted < m.fixed
	}
	unshifted := min(m.fixed, m.drifting)
	return unshifted-shifted > max(evidence, most*unshifted)
}

// driftMisfits sums those of the subbands.
func (f *fit) driftMisfits() (total driftMisfits) {
	for _, b := range f.subbands {
		total.fixed += b.drift.fixed
		total.drifting += b.drift.drifting
		total.slope += b.drift.slope
		total.curvature += b.drift.curvature
	}
	return total
}

// confirmDrift returns f, or a fit with drifting delays and no carrier offset if that describes the data better.
// Close paths blur each other's drift, and further paths then hide the mistake. Few paths are quick to fit again.
func (f *fit) confirmDrift(ctx context.Context) (*fit, error) {
	const decisive = 10
	total := f.driftMisfits()
	surelyFixed := !f.frame.Drifting && decisive*total.fixed <= total.drifting
	plainDrift := f.frame.Drifting && f.frame.ShiftHz == 0
	if surelyFixed || plainDrift || len(f.paths) > fullSubband {
		return f, nil
	}
	trial := f.restarted()
	trial.driftHeld = true
	trial.frame.Drifting = true
	trial.frame.ShiftHz = 0
	return f.unlessBeatenBy(ctx, trial)
}

// driftMisfits measures the drifts of the subband's paths, against the stretch of drifting delays.
func (b *subband) driftMisfits(ctx context.Context, stretch float64) (misfits driftMisfits) {
	if stretch == 0 {
		return misfits
	}
	for p, drift := range b.basis.Drifts(ctx, b.residual, b.paths) {
		path := b.paths[p]
		weight := drift.Energy / b.noise()
		measured := b.layout.Drift(path) + drift.Missing
		misfits.fixed += weight * measured * measured

		drift.Missing = measured - (path.Step[fisher.Doppler]-b.layout.Shift)*stretch
		left := drift.Missing - stretch*b.missingCycles(path, drift, stretch)
		misfits.drifting += weight * left * left
		misfits.slope += weight * left * stretch
		misfits.curvature += weight * stretch * stretch
	}
	return misfits
}

// unwrapDopplers moves aliased Dopplers by whole cycles per sample, to where the drift of their delays puts them.
func (b *subband) unwrapDopplers(ctx context.Context) {
	stretch := b.layout.Stretch
	if stretch == 0 || len(b.paths) == 0 {
		return
	}
	paths := slices.Clone(b.paths)
	for p, drift := range b.basis.Drifts(ctx, b.residual, paths) {
		paths[p].Step[fisher.Doppler] += b.missingCycles(paths[p], drift, stretch)
	}
	if slices.Equal(paths, b.paths) {
		return
	}
	next := b.solve(ctx, paths)
	if next.misfit >= b.misfit {
		next.release()
		return
	}
	b.adopt(next)
	b.refine(ctx)
}

// rewrapDopplers tries the paths without their whole cycles of Doppler. A path that was given one by
// mistake passes it on to the paths that come to patch its error, and then none of them can drop it alone.
func (b *subband) rewrapDopplers(ctx context.Context) {
	const matters = 0.01 // of the energy
	paths := slices.Clone(b.paths)
	moved := 0.0
	for p, path := range paths {
		cycles := math.Round(path.Step[fisher.Doppler] - b.layout.Shift)
		if cycles != 0 {
			paths[p].Step[fisher.Doppler] -= cycles
			moved += b.energy(path)
		}
	}
	if b.layout.Stretch == 0 || moved <= matters*b.dataEnergy {
		return
	}
	trial := b.trial(b.solve(ctx, paths))
	trial.refine(ctx)
	trial.prune(ctx)
	b.adoptIfBetter(trial)
}

// missingCycles returns what a path's Doppler lacks by its drift. It is 0 unless the path stands above all that
// is unexplained and the change explains a fair part of that: a weak path takes on the errors of its neighbours.
func (b *subband) missingCycles(path fisher.Path, drift fisher.Drift, stretch float64) float64 {
	const fairPart = 0.01
	unexplained := b.excess()
	cycles := math.Round(drift.Missing / stretch)
	change := cycles * stretch
	saved := drift.Energy * change * (2*drift.Missing - change)
	if b.energy(path) > unexplained && saved > max(b.threshold(), fairPart*unexplained) {
		return cycles
	}
	return 0
}

// withNearbyCycles gives a new path the whole cycles of Doppler of the path that weighs most near it.
func (b *subband) withNearbyCycles(path fisher.Path) fisher.Path {
	heaviest := 0.0
	cycles := 0.0
	for _, other := range b.paths {
		weight := b.weightAt(other, path)
		if weight > heaviest && b.cellsApart(other, path) < apartCells {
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

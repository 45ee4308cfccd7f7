package joint

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

const (
	// mostSweeps and fitWork, in multiplications, end a fit that keeps finding paths, as on a channel that is
	// not quite plane waves and has no noise. They are counted, not timed, so that results repeat.
	mostSweeps = 24
	fitWork    = 5e8
	// A window of more than usualEntries on each port gets that much more work, up to largeWork times.
	usualEntries = 4e5
	largeWork    = 5.0
	// lowNoise is the residual, over the data's power, under which a fit can part the rays of clusters.
	// Above it, fine gates and further sweeps are slow and part nothing; far below it, surplus paths have piled up.
	lowNoise = 5e-4
	// nearNoise is how far above the profile's floor a residual still counts as noise. The floor is a little uncertain.
	nearNoise = 1.1
)

// fit is a set of paths on a window of the history. Its gains are those of the data at unit power.
type fit struct {
	*problem
	window
	rough bool // the fit only judges a length of history

	paths    []fisher.Ray
	factors  factors
	residual residual
	last     sweepResult

	work, mostWork float64 // in multiplications
	// doubt is the error of a backtest over the expected one, or 0. It tells how far the paths are from steady.
	doubt float64
}

// converge sweeps over the delay axis until the paths explain all that stands above the noise, or that much
// work is done. It returns f, or another fit that describes the data better.
func (f *fit) converge(ctx context.Context, mostWork float64) (*fit, error) {
	f.mostWork = mostWork * max(1, min(largeWork, float64(f.entriesPerPort())/usualEntries))
	f.mostWork *= math.Sqrt(float64(len(f.ports))) // each port would have had paths of its own
	if err := f.open(ctx); err != nil {
		return nil, err
	}
	defer f.residual.release()

	var calibrated *fit
	factorsMoving := f.factors.fitted[observed.Samples] // those of new samples start at 1
	for range mostSweeps {
		before := f.residual.energy
		rounds := f.rounds(factorsMoving)
		err := f.sweep(ctx, f.cuts(), rounds)
		if err == nil {
			factorsMoving, err = f.updateFactors(ctx)
		}
		if err == nil && calibrated == nil {
			calibrated, err = f.tryFactor(ctx)
		}
		if err != nil {
			return nil, err
		}
		searchOwed := factorsMoving || rounds == 0
		if f.settled(before, searchOwed) || calibrated != nil && calibrated.outweighs(f) {
			break
		}
		f.draft(ctx)
	}
	if err := f.rescue(ctx); err != nil {
		return nil, err
	}
	return f.betterOf(ctx, calibrated)
}

func (f *fit) cuts() cuts {
	// Under nearExact the paths are likely to be plane waves. With more, large gates use up the work
	// of channels that are not; with less, close clusters have stalled before it is reached.
	const nearExact = 1e-6
	switch {
	case f.noise() < nearExact:
		return exactCuts
	case f.residual.profile.flat && f.noiseFloor() > lowNoise && len(f.paths) > gate.Full:
		return richCuts
	}
	return usualCuts
}

// roundsPerSweep is how often a gate adds peaks in a sweep. With more, it fits what its neighbours leak
// into it before they can take it; with fewer, more time goes into residuals.
const roundsPerSweep = 2

// rounds returns how often the gates may add peaks in the next sweep. More paths would take
// over what belongs to the drift or to a factor, so few are added until those are known.
func (f *fit) rounds(factorsMoving bool) int {
	switch {
	case len(f.paths) == 0:
		return 1
	case factorsMoving:
		return 0
	}
	return roundsPerSweep
}

// settled reports whether another sweep is of no use, given the residual's energy before the last one,
// and whether paths have yet to be sought under the present factors.
func (f *fit) settled(before float64, searchOwed bool) bool {
	if f.outOfWork() {
		// Exact plane waves without noise go on down to rounding error, and fast. Nothing else is worth more work.
		const fastFall, overtime = 4, 1.5
		return before < fastFall*f.residual.energy || f.work > overtime*f.mostWork
	}
	change := math.Abs(before - f.residual.energy) // the next sweep mends a rise
	if change > f.residual.energy || f.last.driftChanged || searchOwed {
		return false
	}
	perPath := float64(fisher.Unknowns(len(f.ports))) // in units of the noise: what fitting a path to noise saves
	switch {
	case f.last.pending:
	case slices.ContainsFunc(f.last.gates, (*gate.Gate).Crowded):
		perPath *= 3
	default:
		perPath *= 100 // paths that stand apart converge so fast that the next sweep would save nothing
	}
	return change < f.noise()*(f.significance()+perPath*float64(len(f.paths)))
}

// outOfWork allows more close to a low noise, where the last sweeps part the rays.
func (f *fit) outOfWork() bool {
	if f.noise() < lowNoise && f.residual.profile.flat && f.noise() < 2*f.noiseFloor() {
		return f.work > largeWork*f.mostWork
	}
	return f.work > f.mostWork
}

// exhausted reports whether the fit ran out of paths or of work before it reached the noise.
func (f *fit) exhausted() bool {
	if len(f.paths) >= f.mostPaths() {
		return true
	}
	return f.work > f.mostWork && f.last.pending && f.noise() > nearNoise*f.noiseFloor()
}

func (f *fit) reachedNoise() bool { return !f.exhausted() && f.noise() < nearNoise*f.noiseFloor() }

// mostPaths leaves each path some entries of its own. With fewer it fits anything, and predicts nothing.
func (f *fit) mostPaths() int {
	const entriesEach, few = 16, 16
	return min(cmp.Or(f.options.MaxPaths, mdmpcore.MaxOrder), max(few, f.entriesPerPort()/entriesEach))
}

// noise returns the power per entry that the fit leaves unexplained.
func (f *fit) noise() float64 {
	return gate.NoisePower(f.residual.energy, f.entries-f.factors.unknowns(), len(f.paths), len(f.ports))
}

// noiseFloor returns the power per entry of the noise alone, which shows even while paths are still missing.
func (f *fit) noiseFloor() float64 {
	energy := f.residual.profile.floor * float64(f.frame.Grid.Subcarriers)
	return gate.NoisePower(energy, f.entries, len(f.paths), len(f.ports))
}

// descriptionLength is the fit's negative log-likelihood, plus the price of its unknowns.
func (f *fit) descriptionLength() float64 {
	power := max(gate.Quietest, f.residual.energy/float64(f.entries))
	return float64(f.entries)*math.Log(power) + f.price()
}

func (f *fit) price() float64 {
	return f.significance()*float64(len(f.paths)) + factorPrice*float64(f.factors.unknowns())
}

package joint

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// quietest is the least noise power that is believed, over the data's. Below it the normal equations lose digits.
const quietest = 1e-14

// fit is a set of paths on a window of the history. Its gains are those of the data at unit power.
type fit struct {
	*problem
	window
	paths    []csi.Path
	factors  factors
	residual residual
	subbands []*subband // of the last sweep
	// doubt is the error of a backtest over the expected one, or 0. It tells how far the paths are from steady.
	doubt          float64
	work, mostWork float64 // in multiplications
	// unsettled says that the last sweep changed the kind of delays, so that its saving means nothing.
	unsettled bool
	// overshot says that subbands which moved at once have raised the residual together.
	overshot  bool
	driftHeld bool // the kind of delays is not to change
	rough     bool // the fit only judges a length of history
}

// converge sweeps over the delay axis until the paths explain all that stands above the noise, or that much
// work is done. It returns f, or a fit with a further factor if that describes the data better.
func (f *fit) converge(ctx context.Context, mostWork float64) (*fit, error) {
	f.mostWork = mostWork * max(1, min(largeWork, float64(f.entries)/usualEntries))
	if err := f.open(ctx); err != nil {
		return nil, err
	}
	defer f.close()
	var calibrated *fit
	for range mostSweeps {
		before := f.residual.energy
		err := f.sweep(ctx, f.rounds())
		if err == nil {
			err = f.updateFactors(ctx)
		}
		if err == nil && calibrated == nil {
			calibrated, err = f.tryFactor(ctx)
		}
		if err != nil {
			return nil, err
		}
		if f.settled(before) || calibrated != nil && calibrated.outweighs(f) {
			break
		}
		f.draft(ctx)
	}
	if err := f.splitRays(ctx); err != nil {
		return nil, err
	}
	best, err := f.betterOf(ctx, calibrated)
	if err != nil || best != f {
		return best, err
	}
	return f.confirmDrift(ctx)
}

// restarted returns a fit on the same window with the same factors, and no paths.
func (f *fit) restarted() *fit {
	return &fit{problem: f.problem, window: f.window, factors: f.factors, rough: f.rough}
}

// unlessBeatenBy converges a trial, and returns it if it describes the data better than f. Else it returns f.
func (f *fit) unlessBeatenBy(ctx context.Context, trial *fit) (*fit, error) {
	trial, err := trial.converge(ctx, fitWork/2)
	if err != nil || trial.descriptionLength() < f.descriptionLength() {
		return trial, err
	}
	return f, nil
}

// sweep improves every subband once, and leaves the residual of the new paths.
func (f *fit) sweep(ctx context.Context, rounds int) error {
	before := f.residual.energy
	f.unsettled = false
	f.subbands = f.partition()
	f.sharePaths()
	turns := f.turns()
	for i, turn := range turns {
		if err := f.project(ctx, turn); err != nil {
			return err
		}
		if err := f.improveAll(ctx, turn, rounds); err != nil {
			return err
		}
		if i == len(turns)-1 {
			f.chooseDrift()
		}
		f.collect()
		if len(turns) == 1 && f.unchanged() {
			break
		}
		if err := f.subtract(ctx); err != nil {
			return err
		}
	}
	if f.residual.energy > nearNoise*before && !f.unsettled {
		f.overshot = true
	}
	return ctx.Err()
}

// improveAll spreads subbands that do not overlap over the cores.
func (f *fit) improveAll(ctx context.Context, subbands []*subband, rounds int) error {
	slowestFirst := slices.Clone(subbands)
	slices.SortStableFunc(slowestFirst, func(a, b *subband) int { return cmp.Compare(len(b.paths), len(a.paths)) })
	inner := ctx
	if len(subbands) > 1 {
		inner = work.Serial(ctx)
	}
	err := work.For(ctx, len(subbands), func(i int) {
		b := slowestFirst[i]
		b.open(inner)
		defer b.close()
		b.improve(inner, rounds, f.driftingStretch())
	})
	for _, b := range subbands {
		f.work += b.work
	}
	return err
}

// rounds returns how often the subbands may add peaks in the next sweep. More paths would take
// over what belongs to the drift or to a factor, so few are added until those are known.
func (f *fit) rounds() int {
	switch {
	case len(f.paths) == 0:
		return 1
	case f.factors.moving:
		return 0
	}
	return roundsPerSweep
}

// sharePaths divides the paths that may still be added among the subbands, those with most to explain first.
func (f *fit) sharePaths() {
	const mostPerSubband = 96 // the time of a step grows as its cube
	neediest := slices.Clone(f.subbands)
	slices.SortStableFunc(neediest, func(a, b *subband) int {
		return cmp.Compare(f.residual.at(b.centre), f.residual.at(a.centre))
	})
	spare := f.mostPaths() - len(f.paths)
	for i, b := range neediest {
		waiting := len(neediest) - i
		share := (spare + waiting - 1) / waiting
		b.mostPaths = min(len(b.paths)+share, mostPerSubband)
		spare -= share
	}
}

// collect gathers the subbands' paths.
func (f *fit) collect() {
	f.paths = nil
	for _, b := range f.subbands {
		f.paths = append(f.paths, b.exported(f.frame, b.paths)...)
	}
}

// settled reports whether another sweep is of no use, given the residual's energy before the last one.
func (f *fit) settled(before float64) bool {
	change := math.Abs(before - f.residual.energy) // the next sweep mends a rise
	// Close to a low noise, the last sweeps part the rays.
	nearLowNoise := f.noise() < lowNoise && f.residual.flat && f.noise() < 2*f.backgroundPower()
	switch {
	case f.work > f.mostWork && !nearLowNoise || f.work > largeWork*f.mostWork:
		// Exact plane waves without noise go on down to rounding error, and fast. Nothing else is worth more work.
		const fastFall, overtime = 4, 1.5
		return before < fastFall*f.residual.energy || f.work > overtime*f.mostWork
	case change > f.residual.energy || f.unsettled || f.factors.moving:
		return false
	}
	perPath := float64(fisher.Params / 2) // in units of the noise: what fitting a path to noise saves
	switch {
	case f.pending():
	case slices.ContainsFunc(f.subbands, (*subband).crowded):
		perPath *= 3
	default:
		perPath *= 100 // paths that stand apart converge so fast that the next sweep would save nothing
	}
	return change < f.noise()*(significance(f.entries)+perPath*float64(len(f.paths)))
}

// unchanged reports whether the last sweep has changed the residual by less than noise would.
func (f *fit) unchanged() bool {
	change := 0.0
	for _, b := range f.subbands {
		change += math.Abs(b.firstMisfit - b.misfit)
	}
	return change < f.noise() && f.noise() > quietest && !f.unsettled && !f.pending()
}

// isSparse reports whether a few paths have brought many entries down to the noise. A small
// tensor does not count: its clusters need only a few paths too, since it cannot part their rays.
func (f *fit) isSparse() bool {
	const entriesEach = 1000
	few := len(f.paths) <= min(fullSubband/2, f.entries/entriesEach)
	return few && f.noise() < nearNoise*f.backgroundPower()
}

// pending reports whether the last sweep has left paths to be found.
func (f *fit) pending() bool {
	return slices.ContainsFunc(f.subbands, func(b *subband) bool { return b.pending })
}

// mostPaths leaves each path some entries of its own. With fewer it fits anything, and predicts nothing.
func (f *fit) mostPaths() int {
	const entriesEach, few = 16, 16
	return min(cmp.Or(f.options.MaxPaths, mdmpcore.MaxOrder), max(few, f.entries/entriesEach))
}

// noise returns the power per entry that the fit leaves unexplained.
func (f *fit) noise() float64 {
	return noisePower(f.residual.energy, f.entries-f.factors.unknowns(), len(f.paths))
}

// noisePower allows for the complex degrees of freedom that the paths take.
func noisePower(energy float64, entries, paths int) float64 {
	return max(quietest, energy/float64(max(1, entries-paths*fisher.Params/2)))
}

// significance is the energy, in units of the noise power, that noise alone seldom
// gives the best path over that many entries: its cells, the search between them, and a margin.
func significance(entries int) float64 {
	const margin = 6
	cells := math.Log(float64(entries))
	return cells + 2*math.Log(1+cells) + margin
}

// byPower orders paths from the strongest.
func byPower(p, q fisher.Path) int { return cmp.Compare(linalg.Abs2(q.Gain), linalg.Abs2(p.Gain)) }

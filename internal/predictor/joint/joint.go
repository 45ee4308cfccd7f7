// Package joint fits angles, delays and Dopplers to the whole CSI tensor at once, by
// maximum likelihood. It is this project's extension, and not the paper's method.
//
// It works in cycles. Each takes the exact residual of the paths so far, cuts the
// delay axis into islands, and improves each island on a few tones that stand for the band.
package joint

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// The fit reads the latest samples that stay within both limits, but never fewer than leastSamples.
	mostSamples, mostEntries, leastSamples = 1024, 1 << 23, 8

	// A setback is a cycle that takes little off the best residual so far.
	mostCycles, mostSetbacks = 24, 4
	// The work of a step is about points × paths × (paths + antennas/4). An island stops at cycleWork in one
	// cycle and the fit at mostWork, some ten times the need of the paper's channel. They are counted, not timed, so results repeat.
	cycleWork, mostWork = 8e8, 4e9
	// quietest is the least noise power, over the data's, that is believed. Below it the normal equations lose their digits.
	quietest = 1e-12
)

// fit is the state between cycles.
type fit struct {
	h         *csi.Tensor
	frame     fisher.Frame
	scale     float64 // the caller's data over the residual's, which starts at unit power
	paths     []csi.Path
	residual  []complex128
	energy    float64   // of the residual
	profile   []float64 // its power over the delay
	mostPaths int
	// driftTests is how often the data may still be asked whether the delays drift.
	driftTests int
	spent      float64 // work
	islands    []*island
}

// Fit estimates the paths of a tensor that mdmpcore.NewEstimator accepts. Of the
// options it reads Drift, and takes Order as the most paths to keep.
func Fit(ctx context.Context, h *csi.Tensor, o mdmpcore.Options) (*Model, error) {
	g := h.Grid
	if g.TimesS != nil {
		return nil, errors.New("the joint estimator needs evenly spaced samples")
	}
	samples := min(g.Samples, mostSamples, max(leastSamples, mostEntries/g.SampleSize()))
	f := &fit{
		h: h, frame: fisher.Frame{Grid: g, First: g.Samples - samples, Drifting: o.Drift != mdmpcore.DriftOff},
		residual: pool.Get(samples * g.SampleSize()),
	}
	defer pool.Put(f.residual)
	if o.Drift == mdmpcore.DriftMeasured {
		f.driftTests = mostCycles / 3
	}
	f.scale, f.mostPaths = rms(h.Data[f.frame.First*g.SampleSize():]), cmp.Or(o.Order, mdmpcore.MaxOrder)
	if err := f.subtract(ctx); err != nil {
		return nil, err
	}
	best, setbacks := *f, 0
	for cycle := 0; cycle < mostCycles && setbacks < mostSetbacks && f.spent < mostWork; cycle++ {
		before, count := f.energy, len(f.paths)
		unfinished, err := f.cycle(ctx, cycle)
		if err != nil {
			return nil, err
		}
		const stalled = 0.8
		if setbacks++; f.beats(&best) {
			if best = *f; f.energy < stalled*before {
				setbacks = 0
			}
		}
		// The last test lets noise-free data go on down to rounding error.
		if saved := before - f.energy; !unfinished && saved < f.noise()*(significance(len(f.residual))+float64(count)) && saved < f.energy {
			break
		}
	}
	best.spent = f.spent
	return best.model(ctx)
}

// beats compares two states by their likelihood, less the price of their paths. Where neither
// has more left than the quietest noise, the smaller residual wins.
func (f *fit) beats(other *fit) bool {
	entries := float64(len(f.residual))
	extra := significance(len(f.residual)) * float64(len(f.paths)-len(other.paths))
	if floor := quietest * entries; max(f.energy, other.energy) < floor {
		return (other.energy-f.energy)/quietest > extra
	}
	return entries*math.Log(other.energy/f.energy) > extra
}

// rms avoids squaring values that would overflow or vanish.
func rms(data []complex128) float64 {
	if energy := linalg.Energy(data); energy > 1e-200 && energy < 1e200 {
		return math.Sqrt(energy / float64(len(data)))
	}
	largest, sum := 0.0, 0.0
	for _, x := range linalg.Floats(data) {
		largest = max(largest, math.Abs(x))
	}
	if largest == 0 {
		return 1
	}
	for _, x := range linalg.Floats(data) {
		sum += (x / largest) * (x / largest)
	}
	return largest * math.Sqrt(sum/float64(len(data)))
}

// noise returns the power per entry that the paths leave unexplained.
func (f *fit) noise() float64 { return noisePower(f.energy, len(f.residual), len(f.paths)) }

// noisePower allows for the three complex degrees of freedom that each path takes.
func noisePower(energy float64, entries, paths int) float64 {
	return max(quietest, energy/float64(max(1, entries-3*paths)))
}

// significance is the energy, in units of the noise power, that noise alone seldom
// gives the best path over that many entries: its cells, the search between them, and a margin.
func significance(entries int) float64 {
	const margin = 6
	cells := math.Log(float64(entries))
	return cells + 2*math.Log(1+cells) + margin
}

// cycle improves every island once, and reports whether any had to leave paths for later.
func (f *fit) cycle(ctx context.Context, number int) (unfinished bool, err error) {
	f.islands = f.cut()
	for _, is := range f.islands {
		*is.allowance = cycleWork
	}
	defer func() {
		for _, is := range f.islands {
			f.spent += cycleWork - *is.allowance
		}
	}()
	// Islands that touch would both explain what lies between them, so they take turns.
	for turn := range 3 {
		active := slices.DeleteFunc(slices.Clone(f.islands), func(is *island) bool { return is.turn != turn })
		if len(active) == 0 {
			continue
		}
		if err := f.project(ctx, turn); err != nil {
			return false, err
		}
		f.setFloors(number)
		slices.SortStableFunc(active, func(a, b *island) int { return cmp.Compare(len(b.paths), len(a.paths)) }) // the slowest first
		if err := work.For(ctx, len(active), func(i int) { active[i].improve(work.Serial(ctx)) }); err != nil {
			return false, err
		}
		f.collect()
		if err := f.subtract(ctx); err != nil {
			return false, err
		}
	}
	if f.driftTests > 0 && f.testDrift(ctx) {
		f.collect()
		return true, f.subtract(ctx)
	}
	return slices.ContainsFunc(f.islands, func(is *island) bool { return is.unfinished || *is.allowance <= 0 }), nil
}

// collect gathers the islands' paths.
func (f *fit) collect() {
	f.paths = nil
	for _, is := range f.islands {
		f.paths = append(f.paths, f.exported(is, is.paths, 1)...)
	}
}

// exported converts paths of an island, and scales their gains.
func (f *fit) exported(is *island, paths []fisher.Path, scale float64) (list []csi.Path) {
	for _, p := range paths {
		p.Step[fisher.Delay] += is.centre
		path := f.frame.ToCSI(p)
		path.Gain *= complex(scale, 0)
		list = append(list, path)
	}
	return list
}

// setFloors tells each island how weak a path it may add: no weaker than what the
// others' residuals may leak into it, or than the error of its own few tones.
func (f *fit) setFloors(cycle int) {
	const firstRange, laterRange, safety = 0.03, 1e-3, 3
	top, spare := 0.0, f.mostPaths-len(f.paths)
	for _, is := range f.islands {
		top = max(top, is.peak.energy)
	}
	strongestFirst := slices.Clone(f.islands)
	slices.SortStableFunc(strongestFirst, func(a, b *island) int { return cmp.Compare(b.peak.energy, a.peak.energy) })
	for i, is := range strongestFirst {
		is.floor = laterRange * is.peak.energy
		if cycle == 0 { // the drift is not known yet, and the wrong one leaves about −20 dB
			is.floor = firstRange * top
		}
		for _, other := range strongestFirst[:i] {
			gap := max(1, is.gapCells(other))
			is.floor = max(is.floor, safety*other.peak.energy/(math.Pi*math.Pi*gap*gap))
		}
		share := (spare + len(f.islands) - i - 1) / (len(f.islands) - i)
		is.mostPaths, spare = min(len(is.paths)+share, is.capacity()), spare-share
	}
}

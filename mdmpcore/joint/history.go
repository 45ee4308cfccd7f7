package joint

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// The fit reads the latest samples that stay within both limits, but never fewer than leastSamples.
	mostSamples  = 1024
	mostEntries  = 1 << 23
	leastSamples = 8

	// Up to wholeHistory samples are fitted as they are. Of more, the last heldOut judge the histories
	// before them, which start at shortestHistory and grow by historyGrowth at most.
	wholeHistory    = 40
	heldOut         = 8
	shortestHistory = 24
	historyGrowth   = 3
)

// problem is what all the fits to one tensor share.
type problem struct {
	options   Options
	mostPaths int
	whole     *csi.Tensor
	usable    []int   // the observed samples that are within the limits
	scale     float64 // the size of an entry
	sweeps    uint    // of all the fits so far
}

func newProblem(h *csi.Tensor, o Options) *problem {
	g := h.Grid
	p := &problem{options: o, mostPaths: cmp.Or(o.MaxPaths, mdmpcore.MaxOrder), whole: h}
	p.usable = observed.Of(h)[observed.Samples]

	// A gap takes as much memory as samples do, so the limits count intervals.
	intervals := min(mostSamples, max(leastSamples, mostEntries/g.SampleSize()))
	intervalS := fisher.NewFrame(g, false).Grid.IntervalS
	earliestS := g.TimeS(p.usable[len(p.usable)-1]) - (float64(intervals)-0.5)*intervalS
	p.usable = slices.DeleteFunc(p.usable, func(sample int) bool { return g.TimeS(sample) < earliestS })
	p.usable = p.usable[max(0, len(p.usable)-intervals):]

	all := p.window(0, len(p.usable), false)
	p.scale = rms(all.tensor.Data[all.frame.First*g.SampleSize():], all.entries)
	return p
}

// window is a run of samples.
type window struct {
	tensor  *csi.Tensor // up to the window's end
	frame   fisher.Frame
	part    observed.Part // what was observed, with the samples counted from the window's start
	entries int           // that were observed
}

// window returns that of the usable samples from first up to end.
func (p *problem) window(first, end int, drifting bool) window {
	firstSample := p.usable[first]
	endSample := p.usable[end-1] + 1
	own := observed.Window(p.whole, firstSample, endSample)

	w := window{tensor: observed.Window(p.whole, 0, endSample), part: observed.Of(own), entries: 1}
	w.frame = fisher.NewFrame(p.whole.Grid, drifting)
	w.frame.Grid.Samples = endSample
	w.frame.First = firstSample
	for _, indices := range w.part {
		w.entries *= len(indices)
	}
	w.entries = max(1, w.entries-len(own.Missing.Entries))
	return w
}

// newFit starts on the usable samples from first up to end, with no paths.
func (p *problem) newFit(first, end int) *fit {
	w := p.window(first, end, p.options.Drift != mdmpcore.DriftOff)
	return &fit{problem: p, window: w, factors: newFactors(w)}
}

// movedTo starts on other samples, from what f has found.
func (f *fit) movedTo(first, end int) *fit {
	w := f.problem.window(first, end, f.frame.Drifting)
	return &fit{problem: f.problem, window: w, paths: f.paths, factors: f.factors.movedTo(f.window, w)}
}

// fitBestHistory lengthens the history while that helps to predict the last samples, and then takes those in too.
func fitBestHistory(ctx context.Context, p *problem) (*fit, error) {
	all := len(p.usable)
	if all <= wholeHistory {
		return p.newFit(0, all).converge(ctx)
	}
	end := all - heldOut
	first := end - shortestHistory
	best, err := p.newFit(first, end).converge(ctx)
	if err != nil {
		return nil, err
	}
	bestMiss := best.backtest(ctx)
	if best.withinNoise(bestMiss) {
		if steady, err := best.extendedIfSteady(ctx); steady != nil || err != nil {
			return steady, err
		}
	}

	for _, length := range historyLengths(end) {
		longer, err := best.movedTo(end-length, end).converge(ctx)
		if err != nil {
			return nil, err
		}
		miss := longer.backtest(ctx)
		if miss > bestMiss && !longer.withinNoise(miss-bestMiss+longer.noise()) {
			break
		}
		best = longer
		bestMiss = miss
		first = end - length
	}
	return best.movedTo(first, all).converge(ctx)
}

// historyLengths rises from shortestHistory, which it leaves out, to longest in equal ratios.
func historyLengths(longest int) []int {
	ratio := float64(longest) / shortestHistory
	lengths := make([]int, int(math.Ceil(math.Log(ratio)/math.Log(historyGrowth))))
	for i := range lengths {
		lengths[i] = int(math.Round(shortestHistory * math.Pow(ratio, float64(i+1)/float64(len(lengths)))))
	}
	return lengths
}

// backtest returns the mean power per entry by which the fit misses the later half of the held-out samples.
func (f *fit) backtest(ctx context.Context) float64 {
	model, err := f.model(ctx, 0)
	if err != nil {
		return math.Inf(1)
	}
	g := f.whole.Grid
	samples := f.usable[len(f.usable)-heldOut/2:]
	miss := make([]complex128, g.SampleSize())
	energy := 0.0
	for _, sample := range samples {
		model.Predict(ctx, miss, g.TimeS(sample)-g.LastTimeS())
		for i, z := range f.whole.Sample(sample) {
			miss[i] = divided(z-miss[i], f.scale)
		}
		observed.Blank(miss, f.whole, sample)
		energy += linalg.Energy(miss)
	}
	return energy / (float64(len(samples)) * f.entriesPerSample())
}

func (w window) entriesPerSample() float64 {
	return float64(w.entries) / float64(len(w.part[observed.Samples]))
}

// withinNoise reports whether a power, measured on a few samples, is no more than the fit's noise.
func (f *fit) withinNoise(power float64) bool {
	const negligible = 1e-9 // noise-free data is fitted to rounding error, which grows with the history
	chance := 2 / math.Sqrt(f.entriesPerSample()*heldOut/2)
	return power <= f.noise()*(1+chance)+negligible
}

// extendedIfSteady fits the whole history if f's paths explain it, once they have been moved. Else it returns nil.
// It spares steady plane waves the search through the lengths.
func (f *fit) extendedIfSteady(ctx context.Context) (*fit, error) {
	const sweeps = 3
	whole := f.movedTo(0, len(f.usable))
	if err := whole.open(ctx); err != nil {
		return nil, err
	}
	defer whole.close()
	for range sweeps {
		before := whole.residual.energy
		rounds := 0
		if f.withinNoise(whole.noise()) {
			rounds = roundsPerSweep
		}
		if err := whole.sweep(ctx, rounds); err != nil {
			return nil, err
		}
		if whole.settled(before) {
			break
		}
	}
	if !f.withinNoise(whole.noise()) {
		return nil, nil
	}
	return whole, nil
}

// rms returns the size of an entry, and avoids squaring values that would overflow or vanish.
func rms(data []complex128, entries int) float64 {
	energy := linalg.Energy(data)
	if energy > 1e-200 && energy < 1e200 {
		return math.Sqrt(energy / float64(entries))
	}
	largest := 0.0
	for _, z := range data {
		largest = max(largest, cmplx.Abs(z))
	}
	if largest == 0 {
		return 1
	}
	sum := 0.0
	for _, z := range data {
		sum += linalg.Abs2(divided(z, largest))
	}
	return largest * math.Sqrt(sum/float64(entries))
}

// divided returns z/divisor, also where 1/divisor would overflow.
func divided(z complex128, divisor float64) complex128 {
	return complex(real(z)/divisor, imag(z)/divisor)
}

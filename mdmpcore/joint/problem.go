package joint

import (
	"math"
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
)

// problem is what all the fits to one tensor share.
type problem struct {
	options Options
	whole   *csi.Tensor
	usable  []int   // the observed samples that are within the limits
	scale   float64 // the size of an entry
	sweeps  uint    // of all the fits so far
}

func newProblem(h *csi.Tensor, o Options) *problem {
	g := h.Grid
	p := &problem{options: o, whole: h}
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
	return &fit{problem: p, window: w, drift: p.options.Drift, factors: newFactors(w)}
}

func (w window) entriesPerSample() float64 {
	return float64(w.entries) / float64(len(w.part[observed.Samples]))
}

// rms returns the size of an entry, and avoids squaring values that would overflow or vanish.
func rms(data []complex128, entries int) float64 {
	energy := linalg.Energy(data)
	if energy > 1e-200 && energy < 1e200 {
		return math.Sqrt(energy / float64(entries))
	}
	rescaled := slices.Clone(data)
	scale := linalg.Rescale(rescaled)
	if scale == 0 {
		return 1
	}
	return scale * math.Sqrt(linalg.Energy(rescaled)/float64(entries))
}

// divided returns z/divisor, also where 1/divisor would overflow.
func divided(z complex128, divisor float64) complex128 {
	return complex(real(z)/divisor, imag(z)/divisor)
}

// lines returns how many observed lines run along the subcarriers.
func (w window) lines() float64 {
	return float64(len(w.part[observed.Samples]) * len(w.part[observed.Antennas]))
}

// holes returns the share of those lines' entries that are missing singly.
func (w window) holes() float64 {
	return 1 - float64(w.entries)/(w.lines()*float64(len(w.part[observed.Subcarriers])))
}

// significance is the energy, in units of the noise power, that noise alone seldom
// gives the best path on the window: its cells, the search between them, and a margin.
func (w window) significance() float64 {
	const margin = 6 // noise passes once in e⁶ = 400 fits; more loses weak paths
	cells := math.Log(float64(w.entries))
	return cells + 2*math.Log(1+cells) + margin
}

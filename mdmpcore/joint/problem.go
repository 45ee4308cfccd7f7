package joint

import (
	"cmp"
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

// problem is what all the fits to the ports share.
type problem struct {
	options Options
	grid    csi.Grid
	ports   []*csi.Tensor // with the same parts missing
	usable  []int         // the observed samples that are within the limits
	scale   float64       // the size of an entry
	sweeps  uint          // of all the fits so far
}

func newProblem(ports []*csi.Tensor, o Options) *problem {
	g := ports[0].Grid
	p := &problem{options: o, grid: g, ports: ports}
	p.usable = observed.Of(ports[0])[observed.Samples]

	// A gap takes as much memory as samples do, so the limits count intervals.
	intervals := min(mostSamples, max(leastSamples, mostEntries/g.SampleSize()/len(ports)))
	intervalS := fisher.NewFrame(g, false).Grid.IntervalS
	earliestS := g.TimeS(p.usable[len(p.usable)-1]) - (float64(intervals)-0.5)*intervalS
	p.usable = slices.DeleteFunc(p.usable, func(sample int) bool { return g.TimeS(sample) < earliestS })
	p.usable = p.usable[max(0, len(p.usable)-intervals):]

	p.scale = p.window(0, len(p.usable), false).rms()
	return p
}

// window is a run of samples.
type window struct {
	tensors []*csi.Tensor // of each port, from the window's start to its end
	frame   fisher.Frame
	part    observed.Part // what was observed, with the samples counted from the window's start
	entries int           // that were observed, of all the ports
}

// window returns that of the usable samples from first up to end.
func (p *problem) window(first, end int, drifting bool) window {
	firstSample := p.usable[first]
	endSample := p.usable[end-1] + 1
	w := window{frame: fisher.NewFrame(p.grid, drifting), entries: 1}
	for _, h := range p.ports {
		w.tensors = append(w.tensors, observed.Window(h, firstSample, endSample))
	}
	w.part = observed.Of(w.tensors[0])
	w.frame.Grid.Samples = endSample
	w.frame.First = firstSample
	for _, indices := range w.part {
		w.entries *= len(indices)
	}
	w.entries = len(p.ports) * max(1, w.entries-len(w.tensors[0].Missing.Entries))
	return w
}

// newFit starts on the usable samples from first up to end, with no paths.
func (p *problem) newFit(first, end int) *fit {
	w := p.window(first, end, p.options.Drift != mdmpcore.DriftOff)
	return &fit{problem: p, window: w, factors: newFactors(w)}
}

func (w window) entriesPerPort() int { return w.entries / len(w.tensors) }

func (w window) entriesPerSample() float64 {
	return float64(w.entries) / float64(len(w.part[observed.Samples]))
}

// rms returns the size of an observed entry.
func (w window) rms() (size float64) {
	for _, h := range w.tensors {
		size = math.Hypot(size, rms(h.Data, w.entries))
	}
	return cmp.Or(size, 1)
}

// rms returns √(energy/entries), and avoids squaring values that would overflow or vanish.
func rms(data []complex128, entries int) float64 {
	energy := linalg.Energy(data)
	if energy > 1e-200 && energy < 1e200 {
		return math.Sqrt(energy / float64(entries))
	}
	rescaled := slices.Clone(data)
	scale := linalg.Rescale(rescaled)
	return scale * math.Sqrt(linalg.Energy(rescaled)/float64(entries))
}

// divided returns z/divisor, also where 1/divisor would overflow.
func divided(z complex128, divisor float64) complex128 {
	return complex(real(z)/divisor, imag(z)/divisor)
}

// lines returns how many observed lines run along the subcarriers.
func (w window) lines() float64 {
	return float64(len(w.tensors) * len(w.part[observed.Samples]) * len(w.part[observed.Antennas]))
}

// holes returns the share of those lines' entries that are missing singly.
func (w window) holes() float64 {
	return 1 - float64(w.entries)/(w.lines()*float64(len(w.part[observed.Subcarriers])))
}

// significance is the energy, in units of the noise power, that noise alone seldom
// gives the best path on the window: its cells, the search between them, and a margin.
func (w window) significance() float64 {
	const margin = 6 // noise passes once in e⁶ = 400 fits; more loses weak paths
	cells := math.Log(float64(w.entriesPerPort()))
	onOnePort := cells + 2*math.Log(1+cells) + margin
	// The energy of M ports passes e with a chance of about exp(−e)·e^(M−1)/(M−1)!.
	ports := float64(len(w.tensors))
	logFactorial, _ := math.Lgamma(ports)
	energy := onOnePort + ports
	for range 5 {
		energy = onOnePort + (ports-1)*math.Log(energy) - logFactorial
	}
	return energy
}

package joint

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// profile is a residual's power delay profile.
type profile struct {
	bins        []float64 // the energy at evenly spaced delays, through a Hann window
	subcarriers int
	// floor is the energy that noise puts in a bin, and deviation its standard deviation there.
	floor, deviation float64
	// flat says that the floor is as even as white noise. That of noise-free data is not.
	flat bool
}

// newProfile takes bins that are summed over that many lines along the subcarriers, and the residual's energy.
func newProfile(bins []float64, subcarriers int, lines, energy float64) profile {
	p := profile{bins: bins, subcarriers: subcarriers}
	p.floor = min(stats.Median(bins), energy/float64(subcarriers))
	p.deviation = p.floor / math.Sqrt(lines)
	lowerQuartile := slices.Sorted(slices.Values(bins))[len(bins)/4]
	p.flat = p.floor-lowerQuartile < 3*p.deviation && p.floor/lines > gate.Quietest
	return p
}

// at returns the energy at a delay, in cycles per subcarrier.
func (p profile) at(delay float64) float64 { return circular(p.bins, delay) }

// circular returns the value nearest to some cycles, of values that are evenly spread over one.
func circular(values []float64, cycles float64) float64 {
	index := math.Round((cycles - math.Floor(cycles)) * float64(len(values)))
	return values[int(index)%len(values)]
}

// height returns how far the top stands above the floor.
func (p profile) height() float64 { return slices.Max(p.bins) - p.floor }

// peaks returns the delays of the peaks and shoulders, and always that of the top.
func (p profile) peaks(signalEnergy float64) (delays []float64) {
	const (
		deviations    = 3.5  // that noise seldom reaches
		hannSidelobes = 3e-3 // with a margin
		matters       = 1e-3 // of the channel's energy
	)
	hidden := deviations * p.deviation
	least := p.floor + max(hidden, hannSidelobes*p.height())
	if hidden > matters*signalEnergy {
		least = p.floor // a path that the profile cannot show would matter, so all that may be one is searched
	}
	least = min(least, slices.Max(p.bins))

	bins := len(p.bins)
	for i, energy := range p.bins {
		before := p.bins[(i+bins-1)%bins]
		after := p.bins[(i+1)%bins]
		if energy < least || 2*energy <= max(before, after) {
			continue
		}
		offset := math.Log(after/before) / 2 / math.Log(energy/before*energy/after) // of a parabola in decibels
		if !(math.Abs(offset) < 1) {
			offset = 0
		}
		delays = append(delays, linalg.Wrap((float64(i)+offset)/float64(bins)))
	}
	return delays
}

const (
	// leakageMargin is how far a peak must stand above the sidelobes of the residual outside its gate, and
	// sweepRange the weakest peak of a sweep, over the top of the residual.
	// Less adds false paths; more needs more sweeps.
	leakageMargin = 2.0
	sweepRange    = 0.003
)

// leakage returns the largest peak that the residual outside a gate may cause inside it, through the sidelobes of the
// gate's search. holes is the share of the entries that are missing singly.
func (p profile) leakage(span gate.Span, sidelobes []float64, holes float64) (energy float64) {
	// A pattern of missing tones or entries can give a path images as strong as itself. With a higher limit it would
	// hold back its own peak; with a lower one, its images pass for paths.
	const mostImage = 0.05
	cell := 1 / float64(p.subcarriers)
	for i, binEnergy := range p.bins {
		distance := math.Abs(linalg.Wrap(float64(i)/float64(len(p.bins))-span.Centre)) - span.Reach
		if distance > cell {
			sidelobe := max(circular(sidelobes, distance), circular(sidelobes, distance+cell/2)) // one may be a null
			energy = max(energy, (binEnergy-p.floor)*min(mostImage, sidelobe))
		}
	}
	images := min(mostImage, 3*leakageMargin*holes*holes)
	return max(leakageMargin*energy, max(sweepRange, images)*p.height())
}

// noiseOverSignal returns the floor over what a gate holds above it, per tone.
func (p profile) noiseOverSignal(g *gate.Gate) float64 {
	const least, most = 1e-4, 1e12 // under the least, close gates would take each other's own residual
	excess := 0.0
	for _, delay := range g.SearchDelays() {
		excess += p.at(g.Centre+delay) - p.floor
	}
	ratio := p.floor * float64(g.Tones()) / excess
	if !(ratio >= 0) {
		return most
	}
	return max(least, min(most, ratio))
}

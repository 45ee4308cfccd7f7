// Package align removes the phase and the delay that a receiver adds to each sample as a whole, and the jumps of
// its gain.
//
// The first two cannot be told from a turn or a delay that all the paths share, so that goes too: the Dopplers of
// aligned samples are relative to their mean, and a prediction holds only up to a common phase and delay.
// A precoder needs no more.
package align

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Mode says what is taken to be each sample's own.
type Mode int

// The modes, in the order of Names.
const (
	None  Mode = iota
	Phase      // a common phase
	Delay      // a common phase and a common delay
)

// Names are the modes as a user types them.
var Names = []string{"none", "phase", "delay"}

// turn multiplies subcarrier f of a sample by e^(j2π·(cycles + slope·(f − middle))).
type turn struct{ cycles, slope float64 }

func (t turn) plus(other turn) turn { return turn{t.cycles + other.cycles, t.slope + other.slope} }

func (t turn) apply(sample []complex128, g csi.Grid) {
	antennas := g.Antennas()
	for f := range g.Subcarriers {
		factor := linalg.Phasor(t.cycles + t.slope*fromMiddle(f, g.Subcarriers))
		for i := f * antennas; i < (f+1)*antennas; i++ {
			sample[i] *= factor
		}
	}
}

func fromMiddle(index, length int) float64 { return float64(index) - float64(length-1)/2 }

// Match turns a sample, in place, by the phase and the delay that bring it closest to a reference.
// What then differs is an error that is blind to both.
func Match(sample, reference []complex128, g csi.Grid, mode Mode) {
	if mode != None {
		peakTurn(crossSpectrum(sample, reference, g), mode).apply(sample, g)
	}
}

// Samples returns a copy of h with its samples aligned to each other. The last observed one stays as it is.
func Samples(ctx context.Context, h *csi.Tensor, mode Mode) (*csi.Tensor, error) {
	part := observed.Of(h)
	if mode == None || part.Empty() {
		return h, nil
	}
	aligned, err := Neighbours(ctx, h, mode)
	if err != nil {
		return nil, err
	}
	return aligned, refine(ctx, aligned, part, mode)
}

// Neighbours is the first step of Samples: it matches each sample to the one after it.
// For well-parted paths, that takes the same turn out of every step.
func Neighbours(ctx context.Context, h *csi.Tensor, mode Mode) (*csi.Tensor, error) {
	aligned := &csi.Tensor{Grid: h.Grid, Data: memory.Clone(h.Data), Missing: h.Missing}
	samples := observed.Of(h)[observed.Samples]
	for i := len(samples) - 2; i >= 0; i-- {
		if err := work.Check(ctx); err != nil {
			return nil, err
		}
		sample := aligned.Sample(samples[i])
		turnToNeighbour(sample, aligned.Sample(samples[i+1]), h.Grid, mode).apply(sample, h.Grid)
	}
	return aligned, nil
}

// crossSpectrum returns the inner product of two samples on each subcarrier.
func crossSpectrum(sample, reference []complex128, g csi.Grid) []complex128 {
	antennas := g.Antennas()
	cross := make([]complex128, g.Subcarriers)
	for f := range cross {
		for i := f * antennas; i < (f+1)*antennas; i++ {
			cross[f] += cmplx.Conj(sample[i]) * reference[i]
		}
	}
	return cross
}

// peakTurn returns the turn that brings a cross-spectrum nearest to being real and positive.
func peakTurn(cross []complex128, mode Mode) turn {
	if mode == Delay && len(cross) > 1 {
		return turnWithSlope(cross, peakSlope(cross))
	}
	return turnWithSlope(cross, 0)
}

func turnWithSlope(cross []complex128, slope float64) turn {
	value, _, _ := correlation(cross, slope)
	return turn{cycles: cmplx.Phase(value) / (2 * math.Pi), slope: slope}
}

// peakSlope returns the slope, in cycles per subcarrier, at which the correlation is largest.
func peakSlope(cross []complex128) float64 {
	// The padding puts the start well inside the main lobe, where Newton's method doubles its digits in a step.
	const padding, newtonSteps = 8, 5
	bins := linalg.SmoothLength(padding * len(cross))
	flat := slices.Repeat([]float64{1}, len(cross))
	powers := linalg.PowerSpectrum(cross, flat, bins)
	slope := linalg.Wrap(float64(slices.Index(powers, slices.Max(powers))) / float64(bins))
	for range newtonSteps {
		value, first, second := correlation(cross, slope)
		if value == 0 {
			break
		}
		// The derivatives of |value|², over 2·|value|² so that no scale of the data overflows.
		gradient := real(first / value)
		curvature := real(second/value) + linalg.Abs2(first/value)
		if !(curvature < 0) {
			break
		}
		slope -= max(-1/float64(bins), min(1/float64(bins), gradient/curvature))
	}
	return slope
}

// correlation returns Σ cross[f]·e^(−j2π·slope·(f − middle)), and its two derivatives by the slope.
func correlation(cross []complex128, slope float64) (value, first, second complex128) {
	for f, z := range cross {
		offset := fromMiddle(f, len(cross))
		term := z * linalg.Phasor(-slope*offset)
		rate := complex(0, -2*math.Pi*offset)
		value += term
		first += rate * term
		second += rate * rate * term
	}
	return value, first, second
}

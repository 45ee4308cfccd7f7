package inspect

import (
	"cmp"
	"context"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Faults are the ways in which what was observed is not a sum of plane waves. The zero value is none.
type Faults struct {
	// NoPhase is true if the CSI is real only or imaginary only.
	NoPhase bool
	// Taps is true if the subcarriers seem to be the taps of an impulse response.
	Taps bool
	// Patchy is true if so many single entries are missing that the tests which compare slices cannot be made.
	Patchy bool
	// QuarterTurns is true if each antenna turns by a multiple of 90° of its own in each sample.
	QuarterTurns bool
	// DecayDB is how much power the paths lose over the samples, if they decay.
	DecayDB float64
	// FFTOrder is true if the two halves of the band seem to be swapped.
	FFTOrder bool
	// Offsets says what each sample has of its own.
	Offsets align.Mode
	// GainJumps is true if the gain of any antenna jumps between samples.
	GainJumps bool
	// Uncalibrated is true if each antenna has a gain and phase of its own, and Ripple if each subcarrier has.
	Uncalibrated, Ripple bool
}

// find looks for the other faults in a tensor whose holes are marked.
func (f *Faults) find(ctx context.Context, h *csi.Tensor, knownToRise bool) error {
	part := observed.Of(h)
	hasReal := slices.ContainsFunc(h.Data, func(z complex128) bool { return real(z) != 0 })
	hasImaginary := slices.ContainsFunc(h.Data, func(z complex128) bool { return imag(z) != 0 })
	f.NoPhase = !hasReal || !hasImaginary
	if f.NoPhase || f.Patchy || f.Taps {
		return nil
	}
	f.FFTOrder = !knownToRise && inFFTOrder(ctx, h, part)
	f.DecayDB = decayDB(h, part)
	f.QuarterTurns = turnsByQuarters(h, part)
	checks := []func(context.Context){func(context.Context) { f.GainJumps = align.GainJumps(h) }}
	if !f.QuarterTurns { // under which any factor seems to help
		checks = append(checks, func(ctx context.Context) { f.Uncalibrated = isUncalibrated(ctx, h, part) })
	}
	var offsetsErr error
	if !f.QuarterTurns && !f.FFTOrder { // which would pass for ripple, and hides a delay
		slowest := func(ctx context.Context) { f.Offsets, offsetsErr = offsets(ctx, h, part) }
		checks = slices.Insert(checks, 0, slowest)
		checks = append(checks, func(ctx context.Context) { f.Ripple = hasRipple(ctx, h, part) })
	}
	err := work.For(ctx, len(checks), func(i int) { checks[i](ctx) })
	return cmp.Or(err, offsetsErr)
}

func isUncalibrated(ctx context.Context, h *csi.Tensor, part observed.Part) bool {
	if max(h.Grid.Rows, h.Grid.Cols) <= 2 { // any two antennas are a uniform line
		return false
	}
	corner := part.With(observed.Antennas, subpanel(h.Grid, part))
	return hasOwnFactors(ctx, h, corner, observed.Antennas)
}

func hasRipple(ctx context.Context, h *csi.Tensor, part observed.Part) bool {
	const leastSubcarriers = 6 // on fewer, close delays look the same
	band := acrossBand(part)
	if len(band) < leastSubcarriers {
		return false
	}
	return hasOwnFactors(ctx, h, part.With(observed.Subcarriers, band), observed.Subcarriers)
}

// clearGain reports whether taking a fault out of the data, of that power, lowered its innovation by more than
// fitting so many numbers does to clean data, and by enough to matter.
func clearGain(before, after, power float64, lines int) bool {
	const (
		leastShare = 0.33 // of the innovation; clean channels seldom gain so much
		leastPower = 2e-3 // of the data's: an error of 2.5°. Simulators' drifting paths gain less
		overfit    = 4    // over the number of lines, each of which pays for the fit with a share of its noise
	)
	gain := before - after
	return gain > (leastShare+overfit/float64(lines))*before && gain > leastPower*power
}

// offsets returns the least alignment that makes the last samples clearly more predictable.
func offsets(ctx context.Context, h *csi.Tensor, part observed.Part) (align.Mode, error) {
	const leastSamples = 8
	if len(part[observed.Samples]) < leastSamples {
		return align.None, nil
	}
	recent := excerpt(h, part)
	part = observed.Of(recent)
	lines := len(part[observed.Subcarriers]) * len(part[observed.Antennas])
	power := linalg.Energy(recent.Data) / float64(lines*len(part[observed.Samples]))

	innovation := part.Spectrum(ctx, recent, observed.Samples).Innovation(ctx)
	modes := []align.Mode{align.Phase, align.Delay}

	// Most data is clean, and a rough alignment shows at little cost that a fine one can gain nothing.
	promising := false
	for _, mode := range modes {
		rough, err := align.Neighbours(ctx, recent, mode)
		if err != nil {
			return align.None, err
		}
		least := wiener.LeastInnovation(ctx, part.Covariance(ctx, rough, observed.Samples))
		promising = promising || clearGain(innovation, least, power, lines) && !isOnlyShifted(recent, rough)
	}
	if !promising {
		return align.None, ctx.Err()
	}

	type trial struct {
		aligned    *csi.Tensor
		innovation float64
	}
	trials, err := work.Map(ctx, len(modes), func(i int) (trial, error) {
		inner := work.Serial(ctx)
		aligned, err := align.Samples(inner, recent, modes[i])
		if err != nil {
			return trial{}, err
		}
		return trial{aligned, part.Spectrum(inner, aligned, observed.Samples).Innovation(inner)}, nil
	})
	if err != nil {
		return align.None, err
	}
	needed := align.None
	for i, mode := range modes {
		if !clearGain(innovation, trials[i].innovation, power, lines) {
			continue
		}
		innovation = trials[i].innovation
		if mode == align.Delay || !turnsSteadily(recent, trials[i].aligned) {
			needed = mode
		}
	}
	return needed, nil
}

// isOnlyShifted reports whether aligning has turned the samples steadily, and moved none of them in delay.
func isOnlyShifted(h, aligned *csi.Tensor) bool {
	const leastShare = 0.999 // of the energy that a phase per sample explains; half of the least fault is left
	explained := 0.0
	for t := range h.Grid.Samples {
		explained += cmplx.Abs(cmplxs.Dot(h.Sample(t), aligned.Sample(t)))
	}
	share := explained / linalg.Energy(h.Data)
	return share*share > leastShare && turnsSteadily(h, aligned)
}

// turnsSteadily reports whether aligning did no more than to shift every Doppler, which is no fault.
func turnsSteadily(h, aligned *csi.Tensor) bool {
	const (
		leastShare = 0.998 // of the turns' energy in one Doppler; the rest is a wobble of 2.5°
		perCell    = 64    // Dopplers tried, so that the nearest loses a tenth of that
	)
	g := h.Grid
	turns := make([]complex128, g.Samples)
	for t := range turns {
		turns[t] = cmplx.Rect(1, cmplx.Phase(cmplxs.Dot(h.Sample(t), aligned.Sample(t))))
	}
	tries := perCell * g.Samples
	for try := range tries {
		dopplerHz := (float64(try)/float64(tries) - 0.5) / g.IntervalS
		var sum complex128
		for t, turn := range turns {
			sum += turn * linalg.Phasor(-dopplerHz*g.TimeS(t))
		}
		if linalg.Abs2(sum) > leastShare*float64(g.Samples*g.Samples) {
			return true
		}
	}
	return false
}

// excerpt copies the last observed samples, on a few antennas and on the middle of the band, to a small tensor.
func excerpt(h *csi.Tensor, part observed.Part) *csi.Tensor {
	const mostSamples, mostSubcarriers, mostEntries = 24, 512, 1024
	samples := part[observed.Samples]
	samples = samples[max(0, len(samples)-mostSamples):]
	band := part[observed.Subcarriers]
	band = band[max(0, len(band)-mostSubcarriers)/2:]
	subcarriers := min(band[len(band)-1]-band[0]+1, mostSubcarriers)
	antennas := part[observed.Antennas]
	antennas = antennas[:min(len(antennas), mostEntries/subcarriers)]

	g := h.Grid
	g.Samples = len(samples)
	g.Subcarriers = subcarriers
	g.Rows = 1
	g.Cols = len(antennas)
	g.IntervalS = observed.IntervalS(h.Grid)
	g.TimesS = nil
	var data []complex128
	for _, sample := range samples {
		g.TimesS = append(g.TimesS, h.Grid.TimeS(sample)-h.Grid.TimeS(samples[0]))
		for f := range subcarriers {
			data = append(data, observed.Pick(h.Sample(sample)[(band[0]+f)*h.Grid.Antennas():], antennas)...)
		}
	}
	return &csi.Tensor{Grid: g, Data: data}
}

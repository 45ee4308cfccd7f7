package joint

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

var entryPool linalg.Pool[complex128]

// residual is what a fit leaves of its samples, with the phases of the factors taken out.
type residual struct {
	data   []complex128 // [sample][subcarrier][antenna]; zero where nothing was observed
	energy float64
	// profile is the energy in each of evenly spaced bins of the delay axis, through a Hann window.
	profile []float64
	// background is the energy that noise puts in a bin, even while paths are still missing.
	background float64
	// flat says that the background is as even as white noise. That of noise-free data is not.
	flat bool
}

// at returns the profile at a delay, in cycles per subcarrier.
func (r residual) at(delay float64) float64 { return circular(r.profile, delay) }

// circular returns the value nearest to some cycles, of values that are evenly spread over one.
func circular(values []float64, cycles float64) float64 {
	index := math.Round((cycles - math.Floor(cycles)) * float64(len(values)))
	return values[int(index)%len(values)]
}

// open takes the memory of the residual, and computes it.
func (f *fit) open(ctx context.Context) error {
	f.residual.data = entryPool.Get(f.frame.Samples() * f.frame.Grid.SampleSize())
	return f.subtract(ctx)
}

// close gives that memory back.
func (f *fit) close() {
	entryPool.Put(f.residual.data)
	f.residual.data = nil
}

// subtract sets the residual, on the exact model.
func (f *fit) subtract(ctx context.Context) error {
	g := f.frame.Grid
	negated := slices.Clone(f.paths)
	for i := range negated {
		negated[i].Gain = -negated[i].Gain
	}
	channel := wave.NewChannel(g, negated)
	window := hann(g.Subcarriers)
	energies := make([]float64, f.frame.Samples())
	profiles, err := work.Map(ctx, len(energies), func(t int) ([]float64, error) {
		sample := f.residualSample(t).Data
		channel.At(work.Serial(ctx), sample, g.TimeS(f.frame.First+t))
		f.addData(sample, t)
		energies[t] = linalg.Energy(sample)
		return linalg.PowerSpectrum(sample, window, linalg.SmoothLength(g.Subcarriers)), nil
	})
	if err != nil {
		return err
	}
	r := &f.residual
	r.energy = 0
	r.profile = make([]float64, len(profiles[0]))
	for t, profile := range profiles {
		r.energy += energies[t]
		linalg.Axpy(1, profile, r.profile)
	}
	r.background = min(stats.Median(r.profile), r.energy/float64(g.Subcarriers))
	lowerQuartile := slices.Sorted(slices.Values(r.profile))[len(r.profile)/4]
	r.flat = r.background-lowerQuartile < 3*f.profileDeviation() && f.backgroundPower() > quietest
	return nil
}

// residualSample returns antennas × subcarriers, sharing memory.
func (f *fit) residualSample(t int) linalg.CMatrix {
	g := f.frame.Grid
	data := f.residual.data[t*g.SampleSize():][:g.SampleSize()]
	return linalg.CMatrix{Rows: g.Antennas(), Cols: g.Subcarriers, Data: data}
}

// addData turns the paths' negated channel at one sample into its residual.
func (f *fit) addData(channel []complex128, t int) {
	data := f.tensor.Sample(f.frame.First + t)
	if f.factors.unknowns() == 0 && !math.IsInf(1/f.scale, 0) {
		linalg.Axpy(1/f.scale, linalg.Floats(data), linalg.Floats(channel))
	} else {
		for i, factor := range f.factors.ofSample(t) {
			channel[i] = divided(data[i], f.scale)*cmplx.Conj(factor.phase) + linalg.Scaled(factor.size, channel[i])
		}
	}
	observed.Blank(channel, f.tensor, f.frame.First+t)
}

// hann returns a window of unit energy, so that white noise keeps its power in the profile.
func hann(n int) []float64 {
	window := make([]float64, n)
	for i := range window {
		window[i] = 1 - math.Cos(2*math.Pi*float64(i+1)/float64(n+1))
	}
	linalg.Scale(1/linalg.Norm(window), window)
	return window
}

// lines returns how many observed lines along the subcarriers the profile sums.
func (w window) lines() float64 {
	return float64(len(w.part[observed.Samples]) * len(w.part[observed.Antennas]))
}

// profileDeviation returns the standard deviation that noise gives a bin of the profile.
func (f *fit) profileDeviation() float64 { return f.residual.background / math.Sqrt(f.lines()) }

// nearNoise is how far above the background a residual still counts as noise. The median is a little uncertain.
const nearNoise = 1.1

// backgroundPower returns the power per entry of the noise alone.
func (f *fit) backgroundPower() float64 {
	energy := f.residual.background * float64(f.frame.Grid.Subcarriers)
	return noisePower(energy, f.entries, len(f.paths))
}

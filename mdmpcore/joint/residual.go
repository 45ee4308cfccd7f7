package joint

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

var entryPool linalg.Pool[complex128]

// residual is what a fit leaves of its samples, with the phases of the factors taken out.
type residual struct {
	samples, subcarriers, antennas int

	data    []complex128 // [sample][subcarrier][antenna]; zero where nothing was observed
	energy  float64
	profile profile
}

// sample returns antennas × subcarriers, sharing memory.
func (r *residual) sample(t int) linalg.CMatrix {
	size := r.antennas * r.subcarriers
	return linalg.CMatrix{Rows: r.antennas, Cols: r.subcarriers, Data: r.data[t*size:][:size]}
}

// release gives back the memory of the data. The energy and the profile stay.
func (r *residual) release() {
	entryPool.Put(r.data)
	r.data = nil
}

// open takes the memory of the residual, and computes it.
func (f *fit) open(ctx context.Context) error {
	g := f.frame.Grid
	f.residual = residual{samples: f.frame.Samples(), subcarriers: g.Subcarriers, antennas: g.Antennas()}
	f.residual.data = entryPool.Get(f.frame.Samples() * g.SampleSize())
	return f.subtract(ctx)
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
		sample := f.residual.sample(t).Data
		channel.At(work.Serial(ctx), sample, g.TimeS(f.frame.First+t))
		f.addData(sample, t)
		energies[t] = linalg.Energy(sample)
		return linalg.PowerSpectrum(sample, window, linalg.SmoothLength(g.Subcarriers)), nil
	})
	if err != nil {
		return err
	}
	f.residual.energy = 0
	bins := make([]float64, len(profiles[0]))
	for t, profile := range profiles {
		f.residual.energy += energies[t]
		linalg.Axpy(1, profile, bins)
	}
	f.residual.profile = newProfile(bins, g.Subcarriers, f.lines(), f.residual.energy)
	return nil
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

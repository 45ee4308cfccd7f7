package joint

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var entryPool linalg.Pool[complex128]

// residual is what a fit leaves of its samples, with the phases of the factors taken out.
type residual struct {
	ports, samples, subcarriers, antennas int

	data    []complex128 // [port][sample][subcarrier][antenna]; zero where nothing was observed
	energy  float64
	profile profile
}

// sample returns antennas × subcarriers, sharing memory.
func (r *residual) sample(port, t int) linalg.CMatrix {
	size := r.antennas * r.subcarriers
	return linalg.CMatrix{Rows: r.antennas, Cols: r.subcarriers, Data: r.data[(port*r.samples+t)*size:][:size]}
}

// release gives back the memory of the data. The energy and the profile stay.
func (r *residual) release() {
	entryPool.Put(r.data)
	r.data = nil
}

// open takes the memory of the residual, and computes it.
func (f *fit) open(ctx context.Context) error {
	g := f.frame.Grid
	f.residual = residual{ports: len(f.ports), samples: f.frame.Samples(), subcarriers: g.Subcarriers, antennas: g.Antennas()}
	f.residual.data = entryPool.Get(len(f.ports) * f.frame.Samples() * g.SampleSize())
	return f.subtract(ctx)
}

// subtract sets the residual, on the exact model.
func (f *fit) subtract(ctx context.Context) error {
	g := f.frame.Grid
	negated := make([]*wave.Channel, len(f.ports))
	for port := range negated {
		paths := fisher.OfPort(f.paths, port)
		for i := range paths {
			paths[i].Gain = -paths[i].Gain
		}
		negated[port] = wave.NewChannel(g, paths)
	}
	window := hann(g.Subcarriers)
	energies := make([]float64, len(f.ports)*f.frame.Samples())
	profiles, err := work.Map(ctx, len(energies), func(i int) ([]float64, error) {
		port, t := i/f.frame.Samples(), i%f.frame.Samples()
		sample := f.residual.sample(port, t).Data
		negated[port].At(work.Serial(ctx), sample, g.TimeS(f.frame.First+t))
		f.addData(sample, f.tensors[port], t)
		energies[i] = linalg.Energy(sample)
		return linalg.PowerSpectrum(sample, window, linalg.SmoothLength(g.Subcarriers)), nil
	})
	if err != nil {
		return err
	}
	f.residual.energy = 0
	bins := make([]float64, len(profiles[0]))
	for i, profile := range profiles {
		f.residual.energy += energies[i]
		linalg.Axpy(1, profile, bins)
	}
	f.residual.profile = newProfile(bins, g.Subcarriers, f.lines(), f.residual.energy)
	return nil
}

// addData turns the paths' negated channel at one sample into its residual.
func (f *fit) addData(channel []complex128, h *csi.Tensor, t int) {
	data := h.Sample(t)
	if f.factors.unknowns() == 0 && !math.IsInf(1/f.scale, 0) {
		linalg.Axpy(1/f.scale, linalg.Floats(data), linalg.Floats(channel))
	} else {
		for i, factor := range f.factors.ofSample(t) {
			channel[i] = divided(data[i], f.scale)*cmplx.Conj(factor.phase) + linalg.Scaled(factor.size, channel[i])
		}
	}
	observed.Blank(channel, h, t)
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

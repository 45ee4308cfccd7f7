package joint

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

var pool linalg.Pool[complex128]

func (f *fit) sample(t int) linalg.CMatrix {
	g := f.frame.Grid
	return linalg.CMatrix{Rows: g.Antennas(), Cols: g.Subcarriers, Data: f.residual[t*g.SampleSize():][:g.SampleSize()]}
}

// subtract sets the residual on the exact model, its energy and its delay profile.
func (f *fit) subtract(ctx context.Context) error {
	g := f.frame.Grid
	channel, window := wave.NewChannel(g, f.paths), hann(g.Subcarriers)
	energies := make([]float64, f.frame.Samples())
	profiles, err := work.Map(ctx, len(energies), func(t int) ([]float64, error) {
		residual := f.sample(t).Data
		channel.At(work.Serial(ctx), residual, g.TimeS(f.frame.First+t))
		parts := linalg.Floats(residual)
		if inverse := 1 / f.scale; math.IsInf(inverse, 0) {
			for i, x := range linalg.Floats(f.h.Sample(f.frame.First + t)) {
				parts[i] = x/f.scale - parts[i]
			}
		} else {
			linalg.Scale(-1, parts)
			linalg.Axpy(inverse, linalg.Floats(f.h.Sample(f.frame.First+t)), parts)
		}
		energies[t] = linalg.Energy(residual)
		return linalg.PowerSpectrum(residual, window, linalg.SmoothLength(g.Subcarriers)), nil
	})
	if err != nil {
		return err
	}
	f.energy, f.profile = 0, make([]float64, len(profiles[0]))
	for t, profile := range profiles {
		f.energy += energies[t]
		linalg.Axpy(1/float64(len(profiles)*g.Antennas()), profile, f.profile)
	}
	return nil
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

// peaks returns the delay steps at which the residual may hold a path, and always that of the profile's top.
// Each peak is taken off the profile in the window's shape, which bares its neighbours.
func (f *fit) peaks() (delays []float64) {
	const sidelobes, shoulder, most = 3e-3, 0.15, 128
	n, left, top := len(f.profile), slices.Clone(f.profile), slices.Max(f.profile)
	noise := f.background()
	spread := noise / math.Sqrt(float64(f.frame.Samples()*f.frame.Grid.Antennas()))
	level, limit := max(sidelobes*top, noise+3.5*spread), most
	if missed := 5 * spread / float64(n); missed > 1e-3*(1-noise) {
		// A path that the profile hardly shows would matter, so look wherever it is above the noise.
		level, limit = max(sidelobes*top, noise+spread), most/4
	}
	for tries := 0; tries < 8*most && len(delays) < limit; tries++ {
		power := slices.Max(left)
		i := slices.Index(left, power)
		if !(power >= min(level, top) && power > 0) {
			break
		}
		before, after := left[(i+n-1)%n], left[(i+1)%n]
		offset := math.Log(after/before) / 2 / math.Log(power*power/(before*after)) // a parabola in decibels
		if !(math.Abs(offset) <= 0.5) {
			offset = 0
		}
		if power > shoulder*f.profile[i] {
			delays = append(delays, linalg.Wrap((float64(i)+offset)/float64(n)))
		}
		lobe := func(bins int) float64 {
			x := (float64(bins)-offset)*float64(f.frame.Grid.Subcarriers+1)/float64(n) + 1e-6 // off the removable poles
			return math.Pow(math.Sin(math.Pi*x)/(math.Pi*x*(1-x*x)), 2)
		}
		for bins := -min(2, (n-1)/2); bins <= min(2, n/2); bins++ {
			left[(i+bins+n)%n] -= max(0, power-noise) * lobe(bins) / lobe(0)
		}
		left[i] = 0
	}
	return delays
}

// background returns the profile's median: the noise, even while paths are still missing.
func (f *fit) background() float64 {
	return min(f.noise(), max(stats.Median(f.profile), 1e-13*f.energy/float64(len(f.residual)), 1e-40))
}

package fisher

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// onEachFrame uses a band so wide against its carrier that any error in the drift shows.
func onEachFrame(t *testing.T, body func(*testing.T, Frame, *rand.Rand)) {
	for i, size := range [][4]int{{6, 8, 2, 4}, {7, 5, 3, 5}, {5, 4, 1, 3}, {4, 1, 4, 1}, {1, 3, 2, 2}} {
		for variant := range 8 {
			f := Frame{Drifting: variant&1 != 0, First: variant >> 1 & 1 * size[0] / 2, Grid: csi.Grid{
				Samples: size[0], Subcarriers: size[1], Rows: size[2], Cols: size[3],
				IntervalS: 1e-3, CarrierHz: 1e8, SpacingHz: 1e6, CentreHz: float64(variant>>2) * 7.3e6, RowSpacing: 0.5, ColSpacing: 0.5,
			}}
			f.ShiftHz = float64(i%2) * 170
			t.Run(fmt.Sprint(size, variant), func(t *testing.T) { body(t, f, rand.New(rand.NewPCG(uint64(i), uint64(variant)))) })
		}
	}
}

func randomPaths(f Frame, rng *rand.Rand) (paths []csi.Path, centred []Path) {
	for range 3 {
		p := csi.Path{
			U: rng.Float64() - 0.5, V: rng.Float64() - 0.5, DelayS: (0.05 + 0.8*rng.Float64()) * 1e-6,
			DopplerHz: 1500 * (rng.Float64() - 0.5), Gain: complex(rng.NormFloat64(), rng.NormFloat64()),
		}
		if f.Drifting {
			p.Drift = -(p.DopplerHz - f.ShiftHz) / f.Grid.CarrierHz
		}
		paths, centred = append(paths, p), append(centred, f.FromCSI(p, float64(rng.IntN(5)-2)))
	}
	return paths, centred
}

// formula is the sum in the package's documentation, with the phase of each path bent by bend·t·k.
func formula(l Layout, paths []Path, bend float64) linalg.CMatrix {
	h := linalg.NewC(l.Rows*l.Cols, l.Points())
	for i := range h.Data {
		antenna, point := i%h.Rows, i/h.Rows
		col, row := float64(antenna%l.Cols)-float64(l.Cols-1)/2, float64(antenna/l.Cols)-float64(l.Rows-1)/2
		sample, tone := point%len(l.Times), point/len(l.Times)
		time, k := l.Times[sample], l.Tones[tone]
		weight := Weight(l.ToneWeights, tone) * Weight(l.TimeWeights, sample) * Weight(l.AntennaWeights, antenna)
		for _, p := range paths {
			drift := (p.Step[Doppler]-l.Shift)*l.Stretch + bend
			cycles := p.Step[U]*col + p.Step[V]*row + p.Step[Doppler]*time + p.Step[Delay]*k + drift*time*k
			h.Data[i] += p.Gain * cmplx.Rect(weight, 2*math.Pi*cycles)
		}
	}
	return h
}

func inner(a, b []complex128) (sum complex128) {
	for i, z := range a {
		sum += cmplx.Conj(z) * b[i]
	}
	return sum
}

func derivative(at func(change float64) linalg.CMatrix) []complex128 {
	const change = 1e-6
	above, below := at(change).Data, at(-change).Data
	for i := range above {
		above[i] = (above[i] - below[i]) / (2 * change)
	}
	return above
}

func near(t *testing.T, what string, got, want complex128, tolerance float64) {
	t.Helper()
	if !(cmplx.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

func TestFrameRoundTrip(t *testing.T) {
	onEachFrame(t, func(t *testing.T, f Frame, rng *rand.Rand) {
		paths, centred := randomPaths(f, rng)
		for i, want := range paths {
			got := f.ToCSI(centred[i])
			near(t, "U and V", complex(got.U, got.V), complex(want.U, want.V), 1e-12)
			near(t, "the Doppler", complex(got.DopplerHz, got.Drift*1e8), complex(want.DopplerHz, want.Drift*1e8), 1e-9)
			if f.Grid.Subcarriers == 1 { // the delay has become part of the gain
				want.Gain, want.DelayS = want.Gain*cmplx.Rect(1, -2*math.Pi*f.Grid.CentreHz*want.DelayS), 0
			}
			near(t, "the delay", complex(got.DelayS, 0), complex(want.DelayS, 0), 1e-18)
			near(t, "the gain", got.Gain, want.Gain, 1e-11)
		}
	})
}

func TestFrameAgreesWithWave(t *testing.T) {
	onEachFrame(t, func(t *testing.T, f Frame, rng *rand.Rand) {
		g := f.Grid
		paths, centred := randomPaths(f, rng)
		var back []csi.Path
		for _, p := range centred {
			back = append(back, f.ToCSI(p))
		}
		check := func(l Layout, firstS float64) {
			got, want := linalg.NewC(g.Antennas(), l.Points()), make([]complex128, g.SampleSize())
			l.Basis(centred).Add(t.Context(), got, 1, centred)
			for _, list := range [][]csi.Path{paths, back} {
				for sample := range l.Times {
					wave.NewChannel(g, list).At(t.Context(), want, firstS+float64(sample)*g.IntervalS)
					for i, z := range want {
						near(t, "an entry", got.At(i%g.Antennas(), i/g.Antennas()*len(l.Times)+sample), z, 1e-10)
					}
				}
			}
		}
		check(f.Layout(), g.TimeS(f.First))
		check(f.Layout().At(f.Time(g.LastTimeS()+3.7*g.IntervalS)), g.LastTimeS()+3.7*g.IntervalS)
	})
}

func TestProductsMatchFiniteDifferences(t *testing.T) {
	onEachFrame(t, func(t *testing.T, f Frame, rng *rand.Rand) {
		weighted := f.Layout()
		weighted.Tones, weighted.ToneWeights = []float64{-2.3, 0.4, 1.9}, []float64{0.7, 1.6, 1.1}
		weighted.Times, weighted.TimeWeights = []float64{-2, -1, 0, 0.7, 2.1}, []float64{1.2, 0, 1, 0.4, 0.9}
		for antenna := range weighted.Antennas() {
			weighted.AntennaWeights = append(weighted.AntennaWeights, float64((antenna+1)%3))
		}
		for _, l := range []Layout{f.Layout(), f.Layout().At(6.5), weighted} {
			_, paths := randomPaths(f, rng)
			data := linalg.NewC(l.Rows*l.Cols, l.Points())
			for i := range data.Data {
				data.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
			}
			var jacobian [][]complex128
			for i := range Params * len(paths) {
				jacobian = append(jacobian, derivative(func(change float64) linalg.CMatrix {
					moved := slices.Clone(paths)
					if p, param := &moved[i/Params], i%Params; param < 2 {
						p.Gain += [2]complex128{1, 1i}[param] * complex(change, 0)
					} else {
						p.Step[param-2] += change
					}
					return formula(l, moved, 0)
				}))
			}
			// Errors are measured against the lengths of the two vectors.
			agree := func(what string, got float64, a, b []complex128) {
				t.Helper()
				near(t, what, complex(got, 0), complex(real(inner(a, b)), 0), 1e-6*math.Sqrt(linalg.Energy(a)*linalg.Energy(b))+1e-9)
			}
			ctx, basis := t.Context(), l.Basis(paths)
			normal, gradient := basis.Normal(ctx, paths), basis.Gradient(ctx, data, paths)
			for i, a := range jacobian {
				agree(fmt.Sprint("gradient ", i), gradient[i], a, data.Data)
				for j, b := range jacobian[:i+1] {
					agree(fmt.Sprint("normal ", i, j), normal.At(i, j), a, b)
				}
			}
			gram, matched := basis.Gram(ctx), basis.Matched(ctx, data)
			for p, drift := range basis.Drifts(ctx, data, paths) {
				bent := derivative(func(change float64) linalg.CMatrix { return formula(l, paths[p:p+1], change) })
				agree("a drift's energy", drift.Energy, bent, bent)
				agree("a missing drift", drift.Missing*drift.Energy, bent, data.Data)
				near(t, "a matched filter", matched[p], inner(jacobian[Params*p], data.Data), 1e-6)
				for q := range p + 1 {
					near(t, "an inner product", complex(gram.At(2*p, 2*q), gram.At(2*p+1, 2*q)), inner(jacobian[Params*p], jacobian[Params*q]), 1e-5)
				}
			}
		}
	})
}

// A least-squares fit takes half the noise power for each real unknown that the data shows.
func TestVarianceCountsTheUnknowns(t *testing.T) {
	onEachFrame(t, func(t *testing.T, f Frame, rng *rand.Rand) {
		_, paths := randomPaths(f, rng)
		unknowns := 2.0
		for _, length := range f.Lengths() {
			unknowns += float64(min(1, length-1))
		}
		normal := f.Layout().Basis(paths[:1]).Normal(t.Context(), paths[:1])
		near(t, "the variance", complex(Variance(normal, Covariance(t.Context(), normal.Clone(), 0.3)), 0), complex(0.15*unknowns, 0), 1e-9)
	})
}

package fisher

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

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

func randomPaths(f Frame, rng *rand.Rand, ports int) (paths []csi.Path, centred []Path) {
	for range 3 {
		p := csi.Path{
			U: rng.Float64() - 0.5, V: rng.Float64() - 0.5, DelayS: (0.05 + 0.8*rng.Float64()) * 1e-6,
			DopplerHz: 1500 * (rng.Float64() - 0.5), Gain: complex(rng.NormFloat64(), rng.NormFloat64()),
		}
		if f.Drifting {
			p.Drift = -(p.DopplerHz - f.ShiftHz) / f.Grid.CarrierHz
		}
		ray := Ray{p}
		for len(ray) < ports {
			ray = append(ray, p)
			ray[len(ray)-1].Gain = complex(rng.NormFloat64(), rng.NormFloat64())
		}
		paths, centred = append(paths, p), append(centred, f.FromCSI(ray, float64(rng.IntN(5)-2)))
	}
	return paths, centred
}

// formula is the sum in the package's documentation, with the phase of each path bent by bend·t·k.
func formula(l Layout, paths []Path, bend float64) linalg.CMatrix {
	h := linalg.NewC(portsOf(paths)*l.Antennas(), l.Points())
	for i := range h.Data {
		port, antenna, point := i%h.Rows/l.Antennas(), i%l.Antennas(), i/h.Rows
		col, row := float64(antenna%l.Cols)-float64(l.Cols-1)/2, float64(antenna/l.Cols)-float64(l.Rows-1)/2
		sample, tone := point%len(l.Times), point/len(l.Times)
		time, k := l.Times[sample], l.Tones[tone]
		weight := Weight(l.ToneWeights, tone) * Weight(l.TimeWeights, sample) * Weight(l.AntennaWeights, antenna)
		for _, p := range paths {
			drift := (p.Step[Doppler]-l.Shift)*l.Stretch + bend
			cycles := p.Step[U]*col + p.Step[V]*row + p.Step[Doppler]*time + p.Step[Delay]*k + drift*time*k
			h.Data[i] += p.Gains[port] * cmplx.Rect(weight, 2*math.Pi*cycles)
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
		paths, centred := randomPaths(f, rng, 1)
		for i, want := range paths {
			got := f.ToCSI(centred[i])[0]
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
		paths, centred := randomPaths(f, rng, 1)
		var back []csi.Path
		for _, p := range centred {
			back = append(back, f.ToCSI(p)[0])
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
		for i, l := range []Layout{f.Layout(), f.Layout().At(6.5), weighted} {
			ports := i + 1
			_, paths := randomPaths(f, rng, ports)
			data := linalg.NewC(ports*l.Antennas(), l.Points())
			for i := range data.Data {
				data.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
			}
			bySteps, byGains := jacobian(l, paths)
			// Errors are measured against the lengths of the two vectors.
			agree := func(what string, got float64, a, b []complex128) {
				t.Helper()
				near(t, what, complex(got, 0), complex(real(inner(a, b)), 0), 1e-6*math.Sqrt(linalg.Energy(a)*linalg.Energy(b))+1e-9)
			}
			ctx, basis := t.Context(), l.Basis(paths)
			normal, gradient := basis.Normal(ctx, paths), basis.Gradient(ctx, data, paths)
			for i, a := range bySteps {
				agree(fmt.Sprint("gradient of step ", i), gradient.Steps[i], a, data.Data)
				for j, b := range bySteps[:i+1] {
					agree(fmt.Sprint("steps ", i, j), normal.Steps.At(i, j), a, b)
				}
				for j, b := range byGains {
					agree(fmt.Sprint("step and gain ", i, j), normal.Cross.At(i, j), a, b)
				}
			}
			gram, matched := basis.Gram(ctx), basis.Matched(ctx, data)
			for i, a := range byGains {
				agree(fmt.Sprint("gradient of gain ", i), linalg.Floats(gradient.Gains.Data)[i], a, data.Data)
				agree(fmt.Sprint("matched filter ", i), linalg.Floats(matched.Data)[i], a, data.Data)
				first := i / gram.Rows * gram.Rows
				for j, b := range byGains[first : i+1] {
					agree(fmt.Sprint("gains ", i, j), normal.Gains.At(i-first, j), a, b)
					agree(fmt.Sprint("Gram matrix ", i, j), gram.At(i-first, j), a, b)
				}
			}
			for p, drift := range basis.Drifts(ctx, data, paths) {
				bent := derivative(func(change float64) linalg.CMatrix { return formula(l, paths[p:p+1], change) })
				agree("a drift's energy", drift.Energy, bent, bent)
				agree("a missing drift", drift.Missing*drift.Energy, bent, data.Data)
			}
		}
	})
}

// jacobian returns the derivatives by the unknowns, in the order of Blocks.
func jacobian(l Layout, paths []Path) (bySteps, byGains [][]complex128) {
	by := func(p int, move func(path *Path, change float64)) []complex128 {
		return derivative(func(change float64) linalg.CMatrix {
			moved := slices.Clone(paths)
			moved[p].Gains = slices.Clone(moved[p].Gains)
			move(&moved[p], change)
			return formula(l, moved, 0)
		})
	}
	for i := range Axes * len(paths) {
		bySteps = append(bySteps, by(i/Axes, func(path *Path, change float64) { path.Step[i%Axes] += change }))
	}
	for i := range 2 * len(paths) * portsOf(paths) {
		byGains = append(byGains, by(i/2%len(paths), func(path *Path, change float64) {
			linalg.Floats(path.Gains)[i/2/len(paths)*2+i%2] += change
		}))
	}
	return bySteps, byGains
}

// gonum inverts the whole matrix, with every port's gains as unknowns.
func TestReductionMatchesTheWholeInverse(t *testing.T) {
	const ports, ridge, noise = 3, 0.7, 0.3
	rng := rand.New(rand.NewPCG(1, 2))
	f := Frame{Drifting: true, Grid: csi.Grid{Samples: 5, Subcarriers: 6, Rows: 3, Cols: 4, IntervalS: 1e-3, CarrierHz: 1e8, SpacingHz: 1e6}}
	l := f.Layout()
	var paths []Path
	for range 3 { // more than one block of the factorisation
		_, more := randomPaths(f, rng, ports)
		paths = append(paths, more...)
	}
	bySteps, byGains := jacobian(l, paths)
	all := slices.Concat(bySteps, byGains)
	residual := formula(l, paths[:2], 0.01)
	whole, gradient := mat.NewDense(len(all), len(all), nil), mat.NewVecDense(len(all), nil)
	for i, a := range all {
		gradient.SetVec(i, real(inner(a, residual.Data)))
		for j, b := range all {
			whole.Set(i, j, real(inner(a, b)))
		}
		if i >= len(bySteps) {
			whole.Set(i, i, whole.At(i, i)+ridge)
		}
	}
	if err := whole.Inverse(whole); err != nil {
		t.Fatal(err)
	}
	agree := func(what string, got, want float64) {
		near(t, what, complex(got, 0), complex(want, 0), 1e-8+1e-6*math.Abs(want))
	}

	ctx, basis := t.Context(), l.Basis(paths)
	reduced := basis.Normal(ctx, paths).Reduce(ctx, ridge)
	downhill, byGainsAlone := reduced.Project(basis.Gradient(ctx, residual, paths))
	change := slices.Clone(downhill)
	linalg.FactorCholesky(ctx, reduced.Steps.Clone(), 0).SolveVector(ctx, change)
	agree("the saving", linalg.Dot(change, downhill)+byGainsAlone, mat.Inner(gradient, whole, gradient))
	covariance := reduced.Covariance(ctx, noise, ports)
	for i := range bySteps {
		agree("a step", change[i], mat.Dot(whole.RowView(i), gradient))
		agree("a step's covariance", covariance.Steps.At(i, 3), noise/2*whole.At(i, 3))
		for j := range byGains {
			agree("a step's covariance with a gain", covariance.Cross.At(i, j), noise/2*whole.At(i, len(bySteps)+j))
		}
	}
	for p := range paths {
		want := 0.0
		for port := range ports {
			i := len(bySteps) + 2*(port*len(paths)+p)
			want += noise / 2 * (whole.At(i, i) + whole.At(i+1, i+1))
		}
		agree("a gain's variance", covariance.GainVariance(p), want)
	}
}

// A least-squares fit takes half the noise power for each real unknown that the data shows.
func TestVarianceCountsTheUnknowns(t *testing.T) {
	onEachFrame(t, func(t *testing.T, f Frame, rng *rand.Rand) {
		const ports = 2
		_, paths := randomPaths(f, rng, ports)
		unknowns := 2.0 * ports
		for _, length := range f.Lengths() {
			unknowns += float64(min(1, length-1))
		}
		ctx, basis := t.Context(), f.Layout().Basis(paths[:1])
		covariance := basis.Normal(ctx, paths[:1]).Reduce(ctx, 0).Covariance(ctx, 0.3, ports)
		near(t, "the variance", complex(Variance(basis.Normal(ctx, paths[:1]), covariance), 0), complex(0.15*unknowns, 0), 1e-9)
	})
}

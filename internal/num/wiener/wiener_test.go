package wiener

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

func onLine(positions ...float64) (points []Point) {
	for _, x := range positions {
		points = append(points, Point{x})
	}
	return points
}

func evenLine(count int) (points []Point) {
	for i := range count {
		points = append(points, Point{float64(i)})
	}
	return points
}

func waveAt(frequency, point Point) complex128 {
	return cmplx.Rect(1, 2*math.Pi*(frequency[0]*point[0]+frequency[1]*point[1]))
}

// covarianceOf returns Σ a·aᴴ + noise·I, for waves a of unit power.
func covarianceOf(points []Point, noise float64, frequencies ...Point) linalg.CMatrix {
	covariance := linalg.NewC(len(points), len(points))
	for i, p := range points {
		covariance.Set(i, i, complex(noise, 0))
		for j, q := range points {
			for _, f := range frequencies {
				covariance.Set(i, j, covariance.At(i, j)+waveAt(f, p)*cmplx.Conj(waveAt(f, q)))
			}
		}
	}
	return covariance
}

func TestCovarianceIsTheMeanOuterProduct(t *testing.T) {
	lines := linalg.CMatrix{Rows: 2, Cols: 2, Data: []complex128{1, 2i, 3, 1 + 1i}}
	got := Covariance(t.Context(), lines)
	want := []complex128{5, 1.5 + 2.5i, 1.5 - 2.5i, 3}
	for i := range want {
		if !(cmplx.Abs(got.Data[i]-want[i]) < 1e-14) {
			t.Fatalf("got %v, want %v", got.Data, want)
		}
	}
	if power := Power(got); power != 4 {
		t.Errorf("the power is %g, want 4", power)
	}
}

func TestWavesAreInterpolated(t *testing.T) {
	var panel []Point
	for i := range 36 {
		if i != 14 {
			panel = append(panel, Point{float64(i / 6), float64(i % 6)})
		}
	}
	for name, c := range map[string]struct {
		points, targets, frequencies []Point
	}{
		"a gap":  {slices.Delete(evenLine(24), 10, 13), onLine(10, 11, 12), onLine(0.113, -0.371)},
		"uneven": {onLine(0, 0.9, 2.2, 3, 4.3, 5.1, 5.8, 7.2, 8, 9.4, 10.1, 11), onLine(1.55, 6.5), onLine(0.207)},
		// On every second point, 0.19 and −0.31 look the same, and the slower is meant.
		"a comb":  {onLine(0, 2, 4, 6, 8, 10, 12, 14, 16, 18), onLine(7, 11), onLine(0.19)},
		"a panel": {panel, []Point{{2, 2}}, []Point{{0.21, -0.33}, {-0.4, 0.07}}},
	} {
		spectrum := Learn(t.Context(), c.points, covarianceOf(c.points, 1e-6, c.frequencies...))
		weights, _ := spectrum.Interpolator(t.Context(), c.targets)
		for _, frequency := range c.frequencies {
			for j, target := range c.targets {
				miss := -waveAt(frequency, target)
				for i, point := range c.points {
					miss += weights.At(j, i) * waveAt(frequency, point)
				}
				if missDB := stats.Decibels(linalg.Abs2(miss)); missDB > -45 {
					t.Errorf("%s: the wave of %v is wrong by %.1f dB at %v", name, frequency, missDB, target)
				}
			}
		}
	}
}

func TestAPointKeepsItsOwnNoisyValue(t *testing.T) {
	points := evenLine(12)
	spectrum := Learn(t.Context(), points, covarianceOf(points, 0.5, Point{0.25}))
	weights, variances := spectrum.Interpolator(t.Context(), points[5:6])
	for i := range points {
		want := complex(0, 0)
		if i == 5 {
			want = 1
		}
		if !(cmplx.Abs(weights.At(0, i)-want) < 1e-9 && variances[0] < 1e-9) {
			t.Errorf("point %d has the weight %v, and the variance is %g", i, weights.At(0, i), variances[0])
		}
	}
}

// For one wave of unit power in noise σ² at n points, det R = σ^(2n)·(1 + n/σ²),
// and the error at a further point has the variance σ² + σ²/(σ² + n).
func TestOneWaveInNoiseHasItsClosedForms(t *testing.T) {
	const n, noise = 16, 0.1
	points := evenLine(n)
	covariance := covarianceOf(points, noise, Point{0.25})
	spectrum := Learn(t.Context(), points, covariance)
	_, variances := spectrum.Interpolator(t.Context(), onLine(n))
	innovation := noise * math.Pow(1+n/noise, 1.0/n)
	for name, c := range map[string]struct{ got, want, tolerance float64 }{
		"least innovation": {LeastInnovation(t.Context(), covariance), innovation, 1e-4},
		"innovation":       {spectrum.Innovation(t.Context()), innovation, 0.1},
		"variance":         {variances[0], noise + noise/(noise+n), 0.15},
	} {
		if !(math.Abs(c.got/c.want-1) < c.tolerance) {
			t.Errorf("the %s is %g, want %g", name, c.got, c.want)
		}
	}
}

func TestNearestAgreesWithSortingAll(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var points []Point
		x := 0.0
		for range 1 + rng.IntN(40) {
			x += rng.ExpFloat64()
			points = append(points, Point{x, 6 * rng.Float64()})
		}
		centre := Point{1.2*x*rng.Float64() - 1, 3}
		count := 1 + rng.IntN(12)
		var want []int
		for i, p := range points {
			closer := slices.DeleteFunc(slices.Clone(points), func(q Point) bool {
				return Distance(q, centre) >= Distance(p, centre)
			})
			if len(closer) < count {
				want = append(want, i)
			}
		}
		if got := Nearest(points, centre, count); !slices.Equal(got, want) {
			t.Fatalf("the %d nearest to %v of %v: got %v, want %v", count, centre, points, got, want)
		}
	}
}

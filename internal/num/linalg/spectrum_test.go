package linalg

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestPowerSpectrumMatchesADirectDFT(t *testing.T) {
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		for _, c := range [][3]int{{1, 1, 1}, {2, 3, 2}, {7, LaneCount, 8}, {13, LaneCount + 1, 15}, {30, 2*LaneCount - 1, 60}} {
			length, lines, padded := c[0], c[1], c[2]
			x, window := randomC(rng, lines, length), make([]float64, length)
			for i := range window {
				window[i] = rng.Float64()
			}
			got := PowerSpectrum(x.Data, window, padded)
			for k := range padded {
				want := 0.0
				for line := range lines {
					var sum complex128
					for i, weight := range window {
						sum += x.At(line, i) * cmplx.Rect(weight, -2*math.Pi*float64(i*k)/float64(padded))
					}
					want += Abs2(sum)
				}
				if !(math.Abs(got[k]-want) < 1e-11*(1+want)) {
					t.Errorf("%v: bin %d is %g, want %g", c, k, got[k], want)
				}
			}
		}
	})
}

func TestSpectralPeakMatchesADirectDFT(t *testing.T) {
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		for _, c := range [][2]Shape{
			{{1, 1, 1}, {1, 1, 1}}, {{5, 1, 1}, {10, 1, 1}}, {{1, 4, 1}, {1, 8, 1}}, {{1, 1, 7}, {1, 1, 15}},
			{{4, 3, 2}, {4, 3, 2}}, {{7, 2, 5}, {15, 4, 10}}, {{2, 3, 9}, {4, 6, 18}},
		} {
			shape, padded := c[0], c[1]
			x := randomC(rng, shape[0]*shape[1]*shape[2], 1).Data
			powerAt := func(cycles [3]float64) float64 {
				var sum complex128
				for i, z := range x {
					phase := cycles[0]*float64(i/shape[2]/shape[1]) + cycles[1]*float64(i/shape[2]%shape[1]) + cycles[2]*float64(i%shape[2])
					sum += z * cmplx.Rect(1, -2*math.Pi*phase)
				}
				return Abs2(sum)
			}
			want := 0.0
			for i := range padded[0] * padded[1] * padded[2] {
				want = max(want, powerAt([3]float64{
					float64(i/padded[2]/padded[1]) / float64(padded[0]), float64(i/padded[2]%padded[1]) / float64(padded[1]), float64(i%padded[2]) / float64(padded[2]),
				}))
			}
			if at, got := SpectralPeak(x, shape, padded); !(math.Abs(got/want-1) < 1e-11 && math.Abs(powerAt(at)/want-1) < 1e-11) {
				t.Errorf("%v: a peak of %g at %v, where the power is %g; want %g", c, got, at, powerAt(at), want)
			}
		}
	})
}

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

func TestSpectralPeaksMatchADirectDFT(t *testing.T) {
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
			const share = 0.3
			top := 0.0
			for _, peak := range SpectralPeaks(x, shape, padded, 0, share) {
				top = max(top, peak.Power)
				if !(math.Abs(powerAt(peak.Cycles)/peak.Power-1) < 1e-11) || peak.Power < share*want {
					t.Errorf("%v: %v, where the power is %g, and the largest %g", c, peak, powerAt(peak.Cycles), want)
				}
			}
			if !(math.Abs(top/want-1) < 1e-11) {
				t.Errorf("%v: the largest peak is %g, want %g", c, top, want)
			}
			if above := SpectralPeaks(x, shape, padded, 1.001*want, share); len(above) > 0 {
				t.Errorf("%v: %v pass a level above the largest", c, above)
			}
		}
	})
}

package joint

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

func TestBandIsOrthonormalAndExactOnPolynomials(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {4, 4}, {6, 3}, {32, 15}, {273, 3}, {273, 21}, {130, 65}, {1024, 65}} {
		subcarriers, count := size[0], size[1]
		b, identity := newBand(subcarriers, count), linalg.Identity(count, count)
		for i := range count {
			for j := range count {
				if got, want := linalg.Dot(b.filters.Col(i), b.filters.Col(j)), identity.At(i, j); !(math.Abs(got-want) < 1e-7) {
					t.Fatalf("%v: filters %d and %d have the product %g", size, i, j, got)
				}
			}
		}
		for degree := range count {
			chebyshev := func(index float64) float64 {
				return math.Cos(float64(degree) * math.Acos(2*index/float64(subcarriers)))
			}
			for k, tone := range b.tones {
				got, want := 0.0, chebyshev(tone)
				for i, index := range fisher.Centred(subcarriers) {
					got += b.filters.At(i, k) * chebyshev(index)
				}
				if b.weights != nil {
					want *= b.weights[k]
				}
				if !(math.Abs(got-want) < 1e-7) {
					t.Fatalf("%v: degree %d gives %g on tone %d, want %g", size, degree, got, k, want)
				}
			}
		}
	}
}

func TestEnoughTonesFollowADelay(t *testing.T) {
	const subcarriers = 273
	for _, radians := range []float64{0, 0.4, 1, 3, 10, 32} {
		b, wrong := newBand(subcarriers, tonesFor(radians, subcarriers)), 0.0
		at := func(index float64) complex128 { return cmplx.Rect(1, 2*radians*index/subcarriers) }
		for i, index := range fisher.Centred(subcarriers) {
			miss := at(index)
			for k, tone := range b.tones {
				miss -= complex(b.filters.At(i, k)*b.weights[k], 0) * at(tone)
			}
			wrong += linalg.Abs2(miss) / subcarriers
		}
		if count := len(b.tones); !(wrong < 0.02*0.02) || count%2 == 0 || float64(count) > 1.4*radians+5 {
			t.Errorf("%g radians: %d tones leave %.1f dB", radians, count, 10*math.Log10(wrong))
		}
	}
}

package fisher

import (
	"math"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

func TestNarrowedTonesHoldPolynomialsAndKeepNoiseWhite(t *testing.T) {
	for _, subcarriers := range []int{1, 2, 9, 64, 273} {
		holed := make([]float64, subcarriers)
		for k := range holed {
			holed[k] = float64((k+1)%5) / 2
		}
		for _, weights := range [][]float64{nil, holed} {
			for _, count := range []int{1, 3, 7, 25} {
				whole := Layout{Tones: Centred(subcarriers), ToneWeights: weights}
				checkNarrowed(t, whole, count)
			}
		}
	}
}

func checkNarrowed(t *testing.T, whole Layout, count int) {
	narrow, filters := whole.Narrowed(count)
	if len(narrow.Tones) != count && len(narrow.Tones) != len(whole.Tones) {
		t.Fatalf("%d tones stand for %d, want %d", len(narrow.Tones), len(whole.Tones), count)
	}
	power := func(l Layout, degree int) []float64 {
		values := make([]float64, len(l.Tones))
		for k, tone := range l.Tones {
			values[k] = Weight(l.ToneWeights, k) * math.Pow(2*tone/float64(len(whole.Tones)), float64(degree))
		}
		return values
	}
	gram := linalg.Gram(t.Context(), filters)
	for node := range narrow.Tones {
		for degree := range count {
			got := linalg.Dot(filters.Col(node), power(whole, degree))
			near(t, "a filtered polynomial", complex(got, 0), complex(power(narrow, degree)[node], 0), 1e-9)
		}
		for other := range node {
			near(t, "the product of two filters", complex(gram.At(other, node), 0), 0, 1e-10)
		}
		near(t, "a filter's energy", complex(gram.At(node, node), 0), 1, 1e-10)
	}
}

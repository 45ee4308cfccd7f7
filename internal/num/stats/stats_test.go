package stats

import (
	"math"
	"slices"
	"testing"
)

func TestQuantile(t *testing.T) {
	values := []float64{7, 1, 3, 5}
	for share, want := range map[float64]float64{0: 1, 0.25: 2.5, 0.5: 4, 1: 7} {
		if got := Quantile(values, share); got != want {
			t.Errorf("share %g: got %g, want %g", share, got, want)
		}
	}
	if !slices.Equal(values, []float64{7, 1, 3, 5}) {
		t.Errorf("the values were reordered: %v", values)
	}
	if Median([]float64{9, -2, 4}) != 4 || !math.IsNaN(Median(nil)) {
		t.Error("want the middle value, and NaN of none")
	}
}

func TestIsotonicPoolsWhatFalls(t *testing.T) {
	if got := Isotonic([]float64{1, 4, 5, 0, 7, 6}); !slices.Equal(got, []float64{1, 3, 3, 3, 6.5, 6.5}) {
		t.Errorf("got %v", got)
	}
}

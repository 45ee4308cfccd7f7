package score

import (
	"math"
	"slices"
	"testing"
)

func TestMissOfAScaledSample(t *testing.T) {
	for _, length := range []int{1, 7, 2000} {
		actual := slices.Repeat([]complex128{3 + 4i}, length)
		predicted := slices.Repeat([]complex128{1.1 * (3 + 4i)}, length)
		miss := Of(predicted, actual)
		if !(math.Abs(miss.Decibels()+20) < 1e-9) || miss.Actual != 25*float64(length) {
			t.Errorf("%d entries that are a tenth too large: got %+v, want −20 dB", length, miss)
		}
		if predicted[0] != 1.1*(3+4i) {
			t.Errorf("%d entries: the prediction was changed", length)
		}
	}
}

func TestPooledMissesCountByEnergy(t *testing.T) {
	if got := (Miss{Wrong: 1, Actual: 1}).Plus(Miss{Wrong: 0, Actual: 9}).Ratio(); got != 0.1 {
		t.Errorf("got %v, want 0.1", got)
	}
}

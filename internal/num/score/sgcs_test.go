package score

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestSGCSAgainstClosedForms(t *testing.T) {
	actual := []complex128{1, 1i, 2, 0, 0, 0} // three subcarriers of two antennas; the last has no channel
	for _, c := range []struct {
		name      string
		predicted []complex128
		want      float64
	}{
		{"a factor on each subcarrier", []complex128{3i, -3, -1e-9, 0, 5, 5}, 1},
		{"orthogonal", []complex128{1, -1i, 0, 1, 0, 0}, 0},
		{"45° off, and right", []complex128{1, 0, 1, 0, 0, 0}, 0.75},
		{"zero, and right", []complex128{0, 0, 1, 0, 0, 0}, 0.5},
		{"blown up", []complex128{cmplx.Inf(), 1, cmplx.NaN(), 0, 0, 0}, 0},
	} {
		if got := SGCS(c.predicted, actual, 2); !(math.Abs(got-c.want) < 1e-12) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

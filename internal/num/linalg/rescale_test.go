package linalg

import (
	"math"
	"slices"
	"testing"
)

func TestRescaleIsExact(t *testing.T) {
	for size, wantScale := range map[float64]float64{
		0:                           0,
		1e-3:                        1,
		0x1p-600:                    0x1p-599,
		0x1p1022:                    0x1p1023,
		math.SmallestNonzeroFloat64: 0x1p-1073,
	} {
		original := []complex128{complex(size, -3*size), 0}
		values := slices.Clone(original)
		scale := Rescale(values)
		if scale != wantScale || values[0]*complex(scale, 0) != original[0] || values[1] != 0 {
			t.Errorf("%v became %v with a scale of %g, want %g", original, values, scale, wantScale)
		}
	}
}

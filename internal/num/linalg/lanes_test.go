package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The factors are powers of two, so every result is exact.
func TestLaneRowsMoveEachElementToItsPlace(t *testing.T) {
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		for rows := range 11 {
			for _, cols := range []int{3, LaneCount} {
				src := random(rng, rows+1, cols)
				z := make([]Lanes, rows+1)
				for i := range z {
					z[i].Set(LaneCount-1, 9+9i) // must be cleared, but for the last
				}
				want := slices.Clone(z)
				for i := range rows {
					want[i] = Lanes{}
					for l := range cols {
						want[i].Set(l, complex(2*src.At(i, l), -src.At(rows-1-i, l)))
					}
				}
				RealParts(z[:rows]).Load(2, src.View(0, 0, rows, cols))
				ImaginaryParts(z[:rows]).Reversed().Load(-1, src.View(0, 0, rows, cols))
				if !slices.Equal(z, want) {
					t.Fatalf("%d×%d: loaded %v, want %v", rows, cols, z, want)
				}

				dst := random(rng, rows+1, cols)
				sum := dst.Clone()
				for i := range rows {
					for l := range cols {
						sum.Set(i, l, 4*want[rows-1-i].Re[l]-want[i].Im[l]/2)
					}
				}
				RealParts(z[:rows]).Reversed().Store(4, dst.View(0, 0, rows, cols))
				ImaginaryParts(z[:rows]).AddTo(-0.5, dst.View(0, 0, rows, cols))
				agree(t, "the stored sum", dst, dense(sum), 0)
			}
		}
	})
}

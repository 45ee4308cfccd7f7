package crb

import (
	"math"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Package fisher takes the sums term by term. The paths are from a hair's breadth to more than a cycle apart.
func TestClosedFormsMatchTheDirectSums(t *testing.T) {
	for _, g := range []csi.Grid{gridOf(30, 273, 8, 8), gridOf(4, 6, 3, 2), gridOf(1, 1, 1, 1)} {
		b := &Bound{frame: fisher.Frame{Grid: g, Drifting: true}}
		for _, gap := range []float64{0, 1e-9, 1e-4, 1.1e-3, 1.2e-3, 0.04, 0.3, 0.5, 1, -0.9999} {
			step := [fisher.Axes]float64{0.2 + gap, -0.1 - gap, 0.15 + gap/2, -0.3 + gap}
			b.paths = append(b.paths, fisher.Path{Gain: complex(1, gap-0.5), Step: step})
		}
		layout := b.frame.Layout()
		got := b.normal(t.Context(), layout.Times)
		want := layout.Basis(b.paths).Normal(t.Context(), b.paths)
		for j := range want.Cols {
			for i := j; i < want.Rows; i++ {
				scale := math.Sqrt(want.At(i, i) * want.At(j, j))
				if !(math.Abs(got.At(i, j)-want.At(i, j)) <= 1e-12*scale) {
					t.Fatalf("%+v: element (%d, %d) is %g, want %g", g, i, j, got.At(i, j), want.At(i, j))
				}
			}
		}
	}
}

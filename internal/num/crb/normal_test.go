package crb

import (
	"math"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Package fisher takes the sums term by term. The paths are from a hair's breadth to more than a cycle apart.
func TestClosedFormsMatchTheDirectSums(t *testing.T) {
	for _, g := range []csi.Grid{gridOf(30, 273, 8, 8), gridOf(4, 6, 3, 2), gridOf(1, 1, 1, 1)} {
		b := &Bound{frame: fisher.Frame{Grid: g, Drifting: true}}
		for _, gap := range []float64{0, 1e-9, 1e-4, 1.1e-3, 1.2e-3, 0.04, 0.3, 0.5, 1, -0.9999} {
			step := [fisher.Axes]float64{0.2 + gap, -0.1 - gap, 0.15 + gap/2, -0.3 + gap}
			b.paths = append(b.paths, fisher.Path{Gains: []complex128{complex(1, gap-0.5), 2i}, Step: step})
		}
		layout := b.frame.Layout()
		got := b.normal(t.Context(), b.paths, layout.Times)
		want := layout.Basis(b.paths).Normal(t.Context(), b.paths)
		ofStep := func(i int) float64 { return want.Steps.At(i, i) }
		ofGain := func(int) float64 { return want.Gains.At(0, 0) }
		compare := func(got, want linalg.Matrix, ofRow, ofCol func(int) float64, lowerHalf bool) {
			for j := range want.Cols {
				for i := range want.Rows {
					if (i >= j || !lowerHalf) && !(math.Abs(got.At(i, j)-want.At(i, j)) <= 1e-12*math.Sqrt(ofRow(i)*ofCol(j))) {
						t.Fatalf("%+v: element (%d, %d) is %g, want %g", g, i, j, got.At(i, j), want.At(i, j))
					}
				}
			}
		}
		compare(got.Steps, want.Steps, ofStep, ofStep, true)
		compare(got.Cross, want.Cross, ofStep, ofGain, false)
		compare(got.Gains, want.Gains, ofGain, ofGain, true)
	}
}

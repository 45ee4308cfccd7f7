package mdmpcore

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

func TestGuidedSubspaceIsTheConvergedOneOrNone(t *testing.T) {
	paths := []frequency{{0.11, 0.2, -0.3}, {-0.27, -0.1, 0.15}, {0.4, 0.35, 0.05}}
	for _, size := range []struct{ shape, window linalg.Shape }{
		{linalg.Shape{64, 8, 8}, linalg.Shape{32, 5, 6}},
		{linalg.Shape{12, 6, 40}, linalg.Shape{7, 3, 21}}, // of odd length, with its axes out of order
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		x := make([]complex128, size.shape.Size())
		for i := range x {
			x[i] = complex(0.05*rng.NormFloat64(), 0.05*rng.NormFloat64())
			long, row, col := i/size.shape[2]/size.shape[1], i/size.shape[2]%size.shape[1], i%size.shape[2]
			for _, p := range paths {
				x[i] += linalg.Phasor(p[longAxis]*float64(long) + p[rowAxis]*float64(row) + p[colAxis]*float64(col))
			}
		}
		m := newPencilMatrix(x, size.shape, size.window)
		converged, err := signalSubspace(t.Context(), m, pathCount{fixed: len(paths)})
		if err != nil {
			t.Fatal(err)
		}
		for movedCells, wantFound := range map[float64]bool{0: true, 0.1: true, 0.6: false, 1: false, 3.5: false} {
			guide := append([]frequency(nil), paths...)
			guide[1][longAxis] += movedCells / float64(size.window[longAxis])
			guided, found := guidedSubspace(t.Context(), m, guide)
			if found != wantFound {
				t.Errorf("%v, moved by %g cells: found is %v", size, movedCells, found)
			}
			if !found {
				continue
			}
			cosines, _ := linalg.LeftSVD(t.Context(), linalg.TMul(t.Context(), guided.basis, converged.basis))
			// The noise itself turns the subspace by about 5·10⁻³.
			if angle := math.Acos(min(1, cosines[len(paths)-1])); angle > 1e-4 {
				t.Errorf("%v, moved by %g cells: the subspace is off by %g", size, movedCells, angle)
			}
		}
	}
}

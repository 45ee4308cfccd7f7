package mdmpcore

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

func TestFastPathAgreesWithDenseMatrices(t *testing.T) {
	const order = 4
	for i, size := range []struct{ shape, window linalg.Shape }{
		{linalg.Shape{8, 4, 4}, linalg.Shape{4, 2, 2}},   // even rows and columns
		{linalg.Shape{9, 5, 5}, linalg.Shape{5, 3, 3}},   // odd rows and columns
		{linalg.Shape{7, 4, 5}, linalg.Shape{4, 3, 3}},   // odd rows once a slice is dropped
		{linalg.Shape{4, 5, 7}, linalg.Shape{3, 2, 5}},   // axes that the fast path reorders
		{linalg.Shape{31, 4, 4}, linalg.Shape{15, 3, 3}}, // sketched, with a padded FFT
	} {
		// With noise the two agree only to second order in it, since they turn and diagonalise differently.
		for _, noise := range []struct{ snrDB, cycles float64 }{{noNoise, 1e-10}, {80, 1e-6}} {
			for _, overTime := range []bool{false, true} {
				t.Run(fmt.Sprintf("%v/%gdB/overTime=%t", size.shape, noise.snrDB, overTime), func(t *testing.T) {
					seed := uint64(i + 1)
					g := gridOf(size.shape[0], size.shape[0], size.shape[1], size.shape[2])
					h := sample(t, g, separatePaths(rand.New(rand.NewPCG(seed, 0)), g, order, true), noise.snrDB, seed)
					e, err := NewEstimator(h)
					if err != nil {
						t.Fatal(err)
					}
					c := cut{overTime: overTime, index: 1, window: size.window}
					fast, err := e.modes(t.Context(), c)
					if err != nil {
						t.Fatal(err)
					}
					x, shape := e.slice(c)
					values, u := denseSVD(t, densePencil(t, x, shape, size.window))
					checkSpectrum(t, fast.spectrum, values, order)
					for _, want := range densePaths(t, u, size.window, order) {
						if !slices.ContainsFunc(fast.paths, func(f frequency) bool { return apart(f, want, longAxis) < noise.cycles }) {
							t.Errorf("the dense path %v is not among %v", want, fast.paths)
						}
					}
				})
			}
		}
	}
}

// checkSpectrum wants every value of a whole decomposition. A sketch has the
// paths' values, and can only fall short of the noise's.
func checkSpectrum(t *testing.T, fast spectrum, dense []float64, order int) {
	t.Helper()
	if fast.order != order {
		t.Fatalf("the order is %d, want %d", fast.order, order)
	}
	for i, value := range fast.values {
		excess := (value - dense[i]) / dense[0]
		if i < order || len(fast.values) == len(dense) {
			excess = math.Abs(excess)
		}
		if !(excess < 1e-11) {
			t.Errorf("singular value %d is %g, but the dense one is %g", i, value, dense[i])
		}
	}
	got, want := fast.rest+linalg.Dot(fast.values, fast.values), linalg.Dot(dense, dense)
	if !(math.Abs(got/want-1) < 1e-10) {
		t.Errorf("the pencil's energy is %g, but the dense one's is %g", got, want)
	}
}

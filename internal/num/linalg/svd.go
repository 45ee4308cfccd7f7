package linalg

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// LeftSVD returns the singular values of a, largest first, and its left singular
// vectors in a's memory. A zero value has a zero vector.
//
// It is one-sided Jacobi, which keeps small singular values to full relative
// precision. It needs fewest sweeps when a is the transpose of an R factor.
func LeftSVD(ctx context.Context, a Matrix) (values []float64, vectors Matrix) {
	const maxSweeps = 40
	energy := make([]float64, a.Cols)
	for range maxSweeps {
		sortByEnergy(a, energy)
		if !jacobiSweep(ctx, a, energy) {
			break
		}
	}
	sortByEnergy(a, energy)
	for j := range energy {
		energy[j] = math.Sqrt(energy[j])
		Scale(quotient(1, energy[j]), a.Col(j))
	}
	return energy, a
}

// sortByEnergy orders a's columns from long to short and records their squared lengths.
func sortByEnergy(a Matrix, energy []float64) {
	order := make([]int, a.Cols)
	for j := range order {
		order[j] = j
		energy[j] = Dot(a.Col(j), a.Col(j))
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(energy[j], energy[i]) })
	unsorted := Scratch(a.Rows, a.Cols)
	before := slices.Clone(energy)
	defer unsorted.Release()
	unsorted.CopyFrom(a)
	for j, from := range order {
		copy(a.Col(j), unsorted.Col(from))
		energy[j] = before[from]
	}
}

// jacobiSweep makes each pair of columns orthogonal in turn, and reports whether
// another sweep is needed. Convergence is quadratic, so a sweep whose cosines
// were all under √ε is the last.
func jacobiSweep(ctx context.Context, a Matrix, energy []float64) (again bool) {
	const negligible, nearlyDone = 1e-15, 1e-8
	for i := 0; i < a.Cols; i++ {
		if work.Check(ctx) != nil {
			return false
		}
		x := a.Col(i)
		for j := i + 1; j < a.Cols; j++ {
			y := a.Col(j)
			inner := Dot(x, y)
			energies := energy[i] * energy[j]
			if !(inner*inner > negligible*negligible*energies) {
				continue
			}
			again = again || inner*inner > nearlyDone*nearlyDone*energies
			half := (energy[i] - energy[j]) / 2
			tan := inner / (half + math.Copysign(math.Sqrt(half*half+inner*inner), half))
			cos := 1 / math.Sqrt(1+tan*tan)
			active.rotate(x, y, cos, cos*tan)
			shift := tan * inner
			energy[i] += shift
			energy[j] -= shift
			if min(energy[i], energy[j]) < 1e-4*math.Abs(shift) { // the update cancelled
				energy[i] = Dot(x, x)
				energy[j] = Dot(y, y)
			}
		}
	}
	return again
}

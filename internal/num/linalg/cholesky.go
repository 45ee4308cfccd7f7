package linalg

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Cholesky is the factor L of a symmetric matrix L·Lᵀ.
type Cholesky struct{ lower Matrix }

// FactorCholesky factors a + ridge·I in a's memory. A column whose pivot is lost
// in rounding depends on the earlier ones: it is left out, and Solve gives its
// unknown the value 0.
func FactorCholesky(ctx context.Context, a Matrix, ridge float64) Cholesky {
	const block, lostPivot = 32, 1e-15
	n := a.Rows
	diagonal := make([]float64, n)
	for j := range n {
		diagonal[j] = a.At(j, j) + ridge
		a.Set(j, j, diagonal[j])
	}
	for first := 0; first < n && work.Check(ctx) == nil; first += block {
		width := min(block, n-first)
		MulAddT(ctx, a.View(first, first, n-first, width), -1, a.View(first, 0, n-first, first), a.View(first, 0, width, first))
		for j := first; j < first+width; j++ {
			column := a.Col(j)[j:]
			for k := first; k < j; k++ {
				Axpy(-a.At(j, k), a.Col(k)[j:], column)
			}
			if column[0] > lostPivot*diagonal[j] && diagonal[j] > 0 {
				Scale(1/math.Sqrt(column[0]), column)
			} else {
				clear(column)
			}
		}
	}
	return Cholesky{a}
}

// LogDet returns the logarithm of the determinant: −Inf if a column was left out.
func (c Cholesky) LogDet() float64 {
	sum := 0.0
	for j := range c.lower.Cols {
		sum += 2 * math.Log(c.lower.At(j, j))
	}
	return sum
}

// Solve overwrites b with (L·Lᵀ)⁻¹·b.
func (c Cholesky) Solve(ctx context.Context, b Matrix) {
	l := c.lower
	forBlocks(ctx, 1, b.Cols, l.Rows*l.Rows, 1, 8, func(_, first, _, count int) {
		for j := range l.Rows {
			for k := first; k < first+count; k++ {
				x := b.Col(k)
				x[j] = quotient(x[j], l.At(j, j))
				Axpy(-x[j], l.Col(j)[j+1:], x[j+1:])
			}
		}
		for j := l.Rows - 1; j >= 0; j-- {
			for k := first; k < first+count; k++ {
				x := b.Col(k)
				x[j] = quotient(x[j]-Dot(l.Col(j)[j+1:], x[j+1:]), l.At(j, j))
			}
		}
	})
}

// quotient is a/pivot, or 0 for a column that was left out.
func quotient(a, pivot float64) float64 {
	if pivot == 0 {
		return 0
	}
	return a / pivot
}

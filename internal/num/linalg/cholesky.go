package linalg

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Cholesky is the factor L of a symmetric matrix L·Lᵀ.
type Cholesky struct{ lower Matrix }

// choleskyBlock is the number of columns that are updated by one matrix product.
const choleskyBlock = 16

// FactorCholesky factors a + ridge·I in a's memory, and reads only its lower half. A column whose pivot is lost
// in rounding depends on the earlier ones: it is left out, and Solve gives its
// unknown the value 0.
func FactorCholesky(ctx context.Context, a Matrix, ridge float64) Cholesky {
	const lostPivot = 1e-15
	n := a.Rows
	diagonal := make([]float64, n)
	for j := range n {
		diagonal[j] = a.At(j, j) + ridge
		a.Set(j, j, diagonal[j])
	}
	for first := 0; first < n && work.Check(ctx) == nil; first += choleskyBlock {
		width := min(choleskyBlock, n-first)
		panel := a.View(first, first, n-first, width)
		factored := a.View(first, 0, n-first, first)
		MulAddT(ctx, panel, -1, factored, a.View(first, 0, width, first))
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

// SolveVector overwrites x with (L·Lᵀ)⁻¹·x.
func (c Cholesky) SolveVector(ctx context.Context, x []float64) {
	c.Solve(ctx, Vector(x))
}

// SolveLower overwrites x with L⁻¹·x.
func (c Cholesky) SolveLower(x []float64) {
	for j := range x {
		x[j] = quotient(x[j], c.lower.At(j, j))
		Axpy(-x[j], c.lower.Col(j)[j+1:], x[j+1:])
	}
}

// Whiten overwrites x with x·L⁻ᵀ, which is SolveLower on each of its rows.
func (c Cholesky) Whiten(ctx context.Context, x Matrix) {
	l := c.lower
	for first := 0; first < l.Rows && work.Check(ctx) == nil; first += choleskyBlock {
		width := min(choleskyBlock, l.Rows-first)
		MulAddT(ctx, x.Columns(first, width), -1, x.Columns(0, first), l.View(first, 0, width, first))
		for j := first; j < first+width; j++ {
			for k := first; k < j; k++ {
				Axpy(-l.At(j, k), x.Col(k), x.Col(j))
			}
			Scale(quotient(1, l.At(j, j)), x.Col(j))
		}
	}
}

// InverseTransposed returns L⁻ᵀ, which is upper triangular.
func (c Cholesky) InverseTransposed(ctx context.Context) Matrix {
	l := c.lower
	n := c.lower.Rows
	x := Identity(n, n)
	for first := 0; first < n && work.Check(ctx) == nil; first += choleskyBlock {
		width := min(choleskyBlock, n-first)
		for top := 0; top < first; top += choleskyBlock { // left of column top, these rows of x are zero
			done := x.View(top, top, choleskyBlock, first-top)
			MulAddT(ctx, x.View(top, first, choleskyBlock, width), -1, done, l.View(first, top, width, first-top))
		}
		for j := first; j < first+width; j++ {
			for k := first; k < j; k++ {
				Axpy(-l.At(j, k), x.Col(k)[:k+1], x.Col(j))
			}
			Scale(quotient(1, l.At(j, j)), x.Col(j)[:j+1])
		}
	}
	return x
}

// Inverse returns (L·Lᵀ)⁻¹.
func (c Cholesky) Inverse(ctx context.Context) Matrix {
	x := c.InverseTransposed(ctx)
	inverse := New(x.Rows, x.Rows)
	LowerGramInto(ctx, inverse, x, nil)
	MirrorLower(inverse)
	return inverse
}

// MirrorLower copies the lower half of a square matrix to the upper one.
func MirrorLower(m Matrix) {
	for j := range m.Cols {
		for i := range j {
			m.Set(i, j, m.At(j, i))
		}
	}
}

// quotient is a/pivot, or 0 for a column that was left out.
func quotient(a, pivot float64) float64 {
	if pivot == 0 {
		return 0
	}
	return a / pivot
}

// MulLower overwrites x with L·x.
func (c Cholesky) MulLower(x []float64) {
	for j := len(x) - 1; j >= 0; j-- {
		value := x[j]
		x[j] = 0
		Axpy(value, c.lower.Col(j)[j:], x[j:])
	}
}

package linalg

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/run/memory"
)

// CMatrix is a dense column-major complex matrix. Its products run on the real
// kernels: a column z becomes the two real columns z and j·z.
type CMatrix struct {
	Rows, Cols int
	Data       []complex128
}

// NewC returns a zero matrix.
func NewC(rows, cols int) CMatrix { return CMatrix{rows, cols, memory.Make[complex128](rows * cols)} }

var complexPool Pool[complex128]

// ScratchC returns a matrix with undefined contents, to be given back with Release.
func ScratchC(rows, cols int) CMatrix { return CMatrix{rows, cols, complexPool.Get(rows * cols)} }

// Release gives back a matrix from ScratchC. No view of it may be used afterwards.
func (m CMatrix) Release() { complexPool.Put(m.Data) }

// At returns element (i, j).
func (m CMatrix) At(i, j int) complex128 { return m.Data[i+j*m.Rows] }

// Set sets element (i, j).
func (m CMatrix) Set(i, j int, v complex128) { m.Data[i+j*m.Rows] = v }

// Col returns column j, sharing memory.
func (m CMatrix) Col(j int) []complex128 { return m.Data[j*m.Rows:][:m.Rows] }

// Real views m as a real matrix of twice the rows.
func (m CMatrix) Real() Matrix { return Matrix{2 * m.Rows, m.Cols, 2 * m.Rows, Floats(m.Data)} }

// Embedded returns the real matrix that acts on interleaved vectors as m acts on complex ones.
func (m CMatrix) Embedded() Matrix { return m.embeddedIn(New(2*m.Rows, 2*m.Cols)) }

func (m CMatrix) embeddedIn(e Matrix) Matrix {
	for j := range m.Cols {
		copy(e.Col(2*j), Floats(m.Col(j)))
		turned := e.Col(2*j + 1)
		for i, z := range m.Col(j) {
			turned[2*i], turned[2*i+1] = -imag(z), real(z)
		}
	}
	return e
}

// Adjoint returns the conjugate transpose.
func (m CMatrix) Adjoint() CMatrix {
	h := NewC(m.Cols, m.Rows)
	for j := range m.Cols {
		for i, z := range m.Col(j) {
			h.Set(j, i, cmplx.Conj(z))
		}
	}
	return h
}

// CMul returns a·b. It is fastest when a is the smaller.
func CMul(ctx context.Context, a, b CMatrix) CMatrix {
	c := NewC(a.Rows, b.Cols)
	CMulInto(ctx, c, a, b)
	return c
}

// CMulInto sets c to a·b.
func CMulInto(ctx context.Context, c, a, b CMatrix) {
	embedded := a.embeddedIn(Scratch(2*a.Rows, 2*a.Cols))
	defer embedded.Release()
	MulInto(ctx, c.Real(), embedded, b.Real())
}

// CAdjointMul returns aᴴ·b for tall a and b.
func CAdjointMul(ctx context.Context, a, b CMatrix) CMatrix {
	c := NewC(a.Cols, b.Cols)
	c.Real().CopyFrom(TMul(ctx, a.Embedded(), b.Real()))
	return c
}

// SolveHermitian returns (gram + ridge·I)⁻¹·b for a positive semidefinite gram; see FactorCholesky.
func SolveHermitian(ctx context.Context, gram CMatrix, ridge float64, b CMatrix) CMatrix {
	x := NewC(b.Rows, b.Cols)
	copy(x.Data, b.Data)
	FactorCholesky(ctx, gram.Embedded(), ridge).Solve(ctx, x.Real())
	return x
}

// Phasor returns e^(j2π·cycles). Whole cycles are removed first, which is exact.
func Phasor(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * (cycles - math.RoundToEven(cycles)))
	return complex(cos, sin)
}

// Scaled returns factor·z, at half the cost of a complex product.
func Scaled(factor float64, z complex128) complex128 { return complex(factor*real(z), factor*imag(z)) }

// Abs2 returns |z|².
func Abs2(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Wrap brings cycles into [−½, ½).
func Wrap(cycles float64) float64 { return cycles - math.Floor(cycles+0.5) }

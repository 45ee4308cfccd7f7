package linalg

import (
	"math"
	"math/cmplx"
)

// HermitianEigen diagonalises a small Hermitian matrix in place by Jacobi rotations.
// It returns the eigenvalues, in no order, and the eigenvectors as columns.
func HermitianEigen(a CMatrix) (values []float64, vectors CMatrix) {
	const mostSweeps = 30
	const negligible = 1e-32
	n := a.Rows
	values = make([]float64, n)
	vectors = NewC(n, n)
	for i := range n {
		vectors.Set(i, i, 1)
	}
	floor := negligible * Energy(a.Data)
	changed := true
	for sweep := 0; sweep < mostSweeps && changed; sweep++ {
		changed = false
		for q := range n {
			for p := range q {
				coupling := a.At(p, q)
				if !(Abs2(coupling) > floor) {
					continue
				}
				changed = true
				size := math.Sqrt(Abs2(coupling))
				first := real(a.At(p, p))
				second := real(a.At(q, q))
				ratio := (second - first) / (2 * size)
				tan := math.Copysign(1, ratio) / (math.Abs(ratio) + math.Sqrt(1+ratio*ratio))
				cos := 1 / math.Sqrt(1+tan*tan)
				sin := complex(real(coupling)*tan*cos/size, imag(coupling)*tan*cos/size)
				turn(a.Col(p), a.Col(q), cos, sin)
				turn(vectors.Col(p), vectors.Col(q), cos, sin)
				for k := range n {
					a.Set(p, k, cmplx.Conj(a.At(k, p)))
					a.Set(q, k, cmplx.Conj(a.At(k, q)))
				}
				a.Set(p, q, 0)
				a.Set(q, p, 0)
				a.Set(p, p, complex(first-tan*size, 0))
				a.Set(q, q, complex(second+tan*size, 0))
			}
		}
	}
	for i := range values {
		values[i] = real(a.At(i, i))
	}
	return values, vectors
}

func turn(x, y []complex128, cos float64, sin complex128) {
	for i, a := range x {
		b := y[i]
		x[i] = complex(cos*real(a), cos*imag(a)) - cmplx.Conj(sin)*b
		y[i] = complex(cos*real(b), cos*imag(b)) + sin*a
	}
}

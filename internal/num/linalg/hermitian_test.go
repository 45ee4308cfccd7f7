package linalg

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestHermitianEigenMatchesGonum(t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(3, 4)), t.Context()
	for _, c := range []struct {
		n, rank int
		scale   float64
	}{{1, 1, 1}, {2, 2, 1}, {5, 9, 1}, {9, 3, 1}, {16, 16, 1e-30}, {16, 1, 1e30}, {4, 4, 0}} {
		factor := randomC(rng, c.rank, c.n)
		a := CAdjointMul(ctx, factor, factor)
		for i := range c.n {
			a.Set(i, i, complex(real(a.At(i, i))-1, 0)) // so that some eigenvalues are negative
		}
		Scale(c.scale, Floats(a.Data))
		tolerance := 1e-13 * math.Sqrt(Energy(a.Data))
		values, vectors := HermitianEigen(CMatrix{Rows: c.n, Cols: c.n, Data: slices.Clone(a.Data)})

		mapped, gram := CMul(ctx, a, vectors), CAdjointMul(ctx, vectors, vectors)
		for k, value := range values {
			gram.Set(k, k, gram.At(k, k)-1)
			for i, v := range vectors.Col(k) {
				if miss := cmplx.Abs(mapped.At(i, k) - complex(value, 0)*v); !(miss <= tolerance) {
					t.Fatalf("%v: A·v − λ·v is %g for vector %d", c, miss, k)
				}
			}
		}
		if !(Energy(gram.Data) < 1e-26) {
			t.Errorf("%v: the vectors are not orthonormal", c)
		}

		var oracle mat.EigenSym // the real embedding has each eigenvalue twice
		if !oracle.Factorize(mat.NewSymDense(2*c.n, dense(a.Embedded()).RawMatrix().Data), false) {
			t.Fatal("gonum did not converge")
		}
		slices.Sort(values)
		for i, want := range oracle.Values(nil) {
			if !(math.Abs(values[i/2]-want) <= tolerance) {
				t.Errorf("%v: eigenvalue %d is %g, want %g", c, i/2, values[i/2], want)
			}
		}
	}
}

func TestHermitianEigenEndsOnNaN(t *testing.T) {
	values, _ := HermitianEigen(CMatrix{Rows: 2, Cols: 2, Data: []complex128{cmplx.NaN(), 1, 1, 2}})
	if !slices.ContainsFunc(values, math.IsNaN) {
		t.Errorf("the eigenvalues %v hide the NaN", values)
	}
}

package fisher

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// Narrowed returns a layout of count tones that stands for all of l's, and the real filters, l's tones × count,
// that take data to it. It suits paths of small delay, which are nearly polynomials over the band: the tones are
// the nodes of the band's Gauss quadrature, so they hold any polynomial of degree under count exactly.
// The filters are orthonormal, so noise stays white.
//
// If the saving would be small it returns l itself, and the identity.
func (l Layout) Narrowed(count int) (narrow Layout, filters linalg.Matrix) {
	observed := 0
	for k := range l.Tones {
		if Weight(l.ToneWeights, k) > 0 {
			observed++
		}
	}
	if 2*count > observed {
		return l, linalg.Identity(len(l.Tones), len(l.Tones))
	}

	// Golub and Welsch: the nodes are the eigenvalues of the polynomials' Jacobi matrix.
	polynomials, jacobi := l.orthonormalPolynomials(count)
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(jacobi, true)
	eigen.VectorsTo(&vectors)

	norm := math.Sqrt(sumOfSquares(l.ToneWeights, len(l.Tones)))
	narrow = l
	narrow.Tones = eigen.Values(nil)
	narrow.ToneWeights = make([]float64, count)
	filters = linalg.New(len(l.Tones), count)
	for node := range count {
		sign := math.Copysign(1, vectors.At(0, node))
		narrow.ToneWeights[node] = sign * vectors.At(0, node) * norm
		for degree := range count {
			linalg.Axpy(sign*vectors.At(degree, node), polynomials.Col(degree), filters.Col(node))
		}
	}
	return narrow, filters
}

// orthonormalPolynomials runs the Lanczos process on the tones. Each column is a polynomial times the weights.
func (l Layout) orthonormalPolynomials(count int) (polynomials linalg.Matrix, jacobi *mat.SymDense) {
	polynomials = linalg.New(len(l.Tones), count)
	jacobi = mat.NewSymDense(count, nil)
	next := make([]float64, len(l.Tones))
	for k := range next {
		next[k] = Weight(l.ToneWeights, k)
	}
	for degree := range count {
		norm := linalg.Norm(next)
		current := polynomials.Col(degree)
		linalg.Axpy(1/norm, next, current)
		for k, tone := range l.Tones {
			next[k] = tone * current[k]
		}
		jacobi.SetSym(degree, degree, linalg.Dot(next, current))
		if degree > 0 {
			jacobi.SetSym(degree-1, degree, norm)
		}
		for lower := degree; lower >= 0; lower-- {
			linalg.Axpy(-linalg.Dot(next, polynomials.Col(lower)), polynomials.Col(lower), next)
		}
	}
	return polynomials, jacobi
}

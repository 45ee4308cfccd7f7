package joint

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// band stands for many subcarriers by a few tones: the nodes of their Gauss quadrature.
// A path of small delay is nearly a polynomial over the band, so its values at the nodes hold
// all of it, and the map to them is orthonormal, so noise stays white.
type band struct {
	tones, weights []float64
	filters        linalg.Matrix // subcarriers × tones
}

// tonesFor returns an odd number of tones that follows a phase of up to that many radians at the band's edge.
func tonesFor(radians float64, subcarriers int) int {
	const tolerance = 0.02
	count, miss := 1, radians // the Chebyshev bound 2·(radians/2)ⁿ/n!
	for count < subcarriers && (count < 3 || miss > tolerance) {
		miss *= radians * radians / 4 / float64((count+1)*(count+2))
		count += 2
	}
	return min(count, subcarriers)
}

// newBand uses Golub and Welsch's method on the discrete Chebyshev polynomials.
func newBand(subcarriers, count int) band {
	indices := fisher.Centred(subcarriers)
	if count == subcarriers {
		return band{tones: indices, filters: linalg.Identity(count, count)}
	}
	n := float64(subcarriers)
	jacobi, polynomials := mat.NewSymDense(count, nil), linalg.New(subcarriers, count)
	for i := range indices {
		polynomials.Set(i, 0, 1/math.Sqrt(n))
	}
	for k := 1; k < count; k++ {
		degree := float64(k)
		beta := degree / 2 * math.Sqrt((n*n-degree*degree)/(4*degree*degree-1))
		jacobi.SetSym(k-1, k, beta)
		for i, x := range indices {
			value := x * polynomials.At(i, k-1)
			if k > 1 {
				value -= jacobi.At(k-2, k-1) * polynomials.At(i, k-2)
			}
			polynomials.Set(i, k, value/beta)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(jacobi, true)
	eigen.VectorsTo(&vectors)
	b := band{eigen.Values(nil), make([]float64, count), linalg.New(subcarriers, count)}
	for node := range count {
		sign := math.Copysign(1, vectors.At(0, node))
		b.weights[node] = sign * vectors.At(0, node) * math.Sqrt(n)
		for k := range count {
			linalg.Axpy(sign*vectors.At(k, node), polynomials.Col(k), b.filters.Col(node))
		}
	}
	return b
}

package mdmpcore

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// blendWeights mix the operators. They are irrational, so that no symmetry of the paths cancels.
var blendWeights = perAxis{1, 0.7548776662, 0.5698402910}

// diagonalise brings the shift operators to one shared eigenbasis, so that their
// diagonals list each path's values in the same order. The paper takes the basis
// from Ψ_τ alone, which fails when rays share a delay. This takes it from a
// blend of all three, then repairs the pairs of paths that the blend confused. It returns the basis.
func diagonalise(ctx context.Context, operators []linalg.Matrix) linalg.Matrix {
	const mostSweeps = 4
	n := operators[0].Rows
	blend := linalg.New(n, n)
	for i, psi := range operators {
		blend.AddScaled(blendWeights[i], psi)
	}
	w := linalg.Eigenvectors(ctx, blend)
	inverse := linalg.FactorQR(ctx, w.Clone())
	for i, psi := range operators {
		operators[i] = inverse.Solve(ctx, linalg.Mul(ctx, psi, w))
	}
	changed := len(operators) > 1
	for sweep := 0; sweep < mostSweeps && changed; sweep++ {
		changed = false
		for p := 0; p < n && work.Check(ctx) == nil; p++ {
			for q := range p {
				changed = separate(operators, w, p, q) || changed
			}
		}
	}
	return w
}

// perAxis holds a number for each operator.
type perAxis [3]float64

func (a perAxis) dot(b perAxis) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// pairBlocks are the operators' 2×2 blocks of two paths. Each, less its trace, is [half upper; lower −half].
type pairBlocks struct{ half, upper, lower perAxis }

// coupling is 0 for two paths that are apart in every operator. It does not depend on the eigenvectors' lengths.
func (b pairBlocks) coupling() float64 { return math.Sqrt(b.upper.dot(b.upper) * b.lower.dot(b.lower)) }

// widestBlend returns the weights d that part the two paths most, by power iteration.
// The blend's eigenvalues are ±√((d·half)² + (d·upper)(d·lower)).
func (b pairBlocks) widestBlend() perAxis {
	const (
		steps        = 12
		weakCoupling = 0.1 // of the squared gap; under it, the gap itself is the widest direction
	)
	d := b.half
	coupling := b.coupling()
	if coupling <= weakCoupling*b.half.dot(b.half) {
		return d
	}
	for i := range d {
		d[i] += b.upper[i] * math.Sqrt(coupling/b.upper.dot(b.upper))
	}
	for range steps {
		half, upper, lower := d.dot(b.half), d.dot(b.upper), d.dot(b.lower)
		length := math.Sqrt(d.dot(d))
		for i := range d {
			d[i] = (half*b.half[i] + (lower*b.upper[i]+upper*b.lower[i])/2 + coupling*d[i]) / length
		}
	}
	return d
}

// inBasis returns the blocks in the basis (1, x), (y, 1).
func (b pairBlocks) inBasis(x, y float64) pairBlocks {
	det := 1 - x*y
	var turned pairBlocks
	for i, half := range b.half {
		turned.half[i] = (half*(1+x*y) + b.upper[i]*x - b.lower[i]*y) / det
		turned.upper[i] = (b.upper[i] + 2*half*y - b.lower[i]*y*y) / det
		turned.lower[i] = (b.lower[i] - 2*half*x - b.upper[i]*x*x) / det
	}
	return turned
}

// separate diagonalises rows and columns p and q along the direction in which
// those two paths differ most, if that moves their values enough to matter. The basis w follows.
func separate(operators []linalg.Matrix, w linalg.Matrix, p, q int) bool {
	const worthwhile = 1e-6
	var blocks pairBlocks
	for i, psi := range operators {
		blocks.half[i] = (psi.At(p, p) - psi.At(q, q)) / 2
		blocks.upper[i] = psi.At(p, q)
		blocks.lower[i] = psi.At(q, p)
	}
	d := blocks.widestBlend()
	half, upper, lower := d.dot(blocks.half), d.dot(blocks.upper), d.dot(blocks.lower)
	discriminant := half*half + upper*lower
	if !(discriminant > 0 && math.Abs(upper*lower) > worthwhile*half*half) {
		return false
	}
	gap := half + math.Copysign(math.Sqrt(discriminant), half)
	x, y := lower/gap, -upper/gap // the eigenvectors are (1, x) and (y, 1)
	// A vector of noise or rounding error shares no basis with the paths. Forcing it into one blend's would couple the
	// other operators more, and sweep by sweep that spoils every path.
	if !(blocks.inBasis(x, y).coupling() < blocks.coupling()) {
		return false
	}
	for _, psi := range operators {
		changeBasis(psi, p, q, x, y)
	}
	mixColumns(w, p, q, x, y)
	return true
}

// mixColumns replaces m by m·T, with the T of changeBasis.
func mixColumns(m linalg.Matrix, p, q int, x, y float64) {
	first, second := m.Col(p), m.Col(q)
	for i, a := range first {
		first[i] = a + x*second[i]
		second[i] = second[i] + y*a
	}
}

// changeBasis replaces psi by T⁻¹·psi·T, where T is [1 y; x 1] on rows and columns p and q.
func changeBasis(psi linalg.Matrix, p, q int, x, y float64) {
	mixColumns(psi, p, q, x, y)
	det := 1 - x*y
	for j := range psi.Cols {
		column := psi.Col(j)
		a, b := column[p], column[q]
		column[p] = (a - y*b) / det
		column[q] = (b - x*a) / det
	}
}

package mdmpcore

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// diagonalise brings the shift operators to one shared eigenbasis, so that their
// diagonals list each path's values in the same order. The paper takes the basis
// from Ψ_τ alone, which fails when rays share a delay. This takes it from a
// blend of all three, then repairs the pairs of paths that the blend confused.
func diagonalise(ctx context.Context, operators []linalg.Matrix) {
	const sweeps = 4
	n := operators[0].Rows
	blend := linalg.New(n, n)
	for i, psi := range operators {
		blend.AddScaled([]float64{1, 0.7548776662, 0.5698402910}[i], psi) // irrational, so that no symmetry cancels
	}
	w := linalg.Eigenvectors(ctx, blend)
	inverse := linalg.FactorQR(ctx, w.Clone())
	for i, psi := range operators {
		operators[i] = inverse.Solve(ctx, linalg.Mul(ctx, psi, w))
	}
	for sweep, changed := 0, len(operators) > 1; sweep < sweeps && changed; sweep++ {
		changed = false
		for p := 0; p < n && work.Check(ctx) == nil; p++ {
			for q := range p {
				changed = separate(operators, p, q) || changed
			}
		}
	}
}

// separate diagonalises rows and columns p and q along the direction in which
// those two paths differ most, if that moves their values enough to matter.
func separate(operators []linalg.Matrix, p, q int) bool {
	const worthwhile = 1e-6
	var half, upper, lower [3]float64 // each 2×2 block, less its trace, is [half upper; lower −half]
	for i, psi := range operators {
		half[i], upper[i], lower[i] = (psi.At(p, p)-psi.At(q, q))/2, psi.At(p, q), psi.At(q, p)
	}
	dot := func(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
	// A blend with weights d has eigenvalues ±√((d·half)² + (d·upper)(d·lower)). Power
	// iteration finds the d that parts them most.
	direction := half
	if coupling := math.Sqrt(dot(upper, upper) * dot(lower, lower)); coupling > dot(half, half)/10 {
		for i := range direction {
			direction[i] += upper[i] * math.Sqrt(coupling/dot(upper, upper))
		}
		for range 12 {
			h, u, l := dot(direction, half), dot(direction, upper), dot(direction, lower)
			length := math.Sqrt(dot(direction, direction))
			for i := range direction {
				direction[i] = (h*half[i] + (l*upper[i]+u*lower[i])/2 + coupling*direction[i]) / length
			}
		}
	}
	h, u, l := dot(direction, half), dot(direction, upper), dot(direction, lower)
	if !(h*h+u*l > 0 && math.Abs(u*l) > worthwhile*h*h) {
		return false
	}
	gap := h + math.Copysign(math.Sqrt(h*h+u*l), h)
	x, y := l/gap, -u/gap // the eigenvectors are (1, x) and (y, 1)
	det := 1 - x*y
	for _, psi := range operators {
		first, second := psi.Col(p), psi.Col(q)
		for i, a := range first {
			first[i], second[i] = a+x*second[i], second[i]+y*a
		}
		for j := range psi.Cols {
			column := psi.Col(j)
			column[p], column[q] = (column[p]-y*column[q])/det, (column[q]-x*column[p])/det
		}
	}
	return true
}

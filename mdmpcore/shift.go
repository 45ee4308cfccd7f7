package mdmpcore

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// frequency is a path's phase step along each axis, in cycles.
type frequency [3]float64

// frequencies returns the paths of a signal subspace. An axis whose window is 1 gives 0.
func frequencies(ctx context.Context, m *pencilMatrix, basis linalg.Matrix) ([]frequency, error) {
	paths := make([]frequency, basis.Cols)
	var spanned []int
	for axis, w := range m.window {
		if w > 1 {
			spanned = append(spanned, axis)
		}
	}
	if len(paths) == 0 || len(spanned) == 0 {
		return paths, nil
	}
	operators, turns := make([]linalg.Matrix, len(spanned)), make([]float64, len(spanned))
	err := work.For(ctx, len(spanned), func(i int) {
		operators[i], turns[i] = shiftOperator(ctx, basis, m.window, spanned[i])
	})
	if err != nil {
		return nil, err
	}
	diagonalise(ctx, operators)
	for i, axis := range spanned {
		for p := range paths {
			if tan := operators[i].At(p, p); !math.IsNaN(tan) {
				paths[p][m.axes[axis]] = linalg.Wrap((math.Atan(tan) - turns[i]) / math.Pi)
			}
		}
	}
	return paths, ctx.Err()
}

// shiftOperator returns Ψ of (45), (53) or (54) for one axis, with eigenvalues
// tan(π·cycles + turn). The turn is the one of eight that keeps the paths
// farthest from tan's pole, where the least squares would lose them.
func shiftOperator(ctx context.Context, basis linalg.Matrix, window linalg.Shape, axis int) (psi linalg.Matrix, turn float64) {
	const candidates = 8
	order := basis.Cols
	z := shiftedBasis(ctx, basis, window, axis)
	gram := linalg.Gram(ctx, z)
	z.Release()
	// blend returns (a·Re z + b·Im z)ᵀ(c·Re z + d·Im z).
	blend := func(a, b, c, d float64) linalg.Matrix {
		sum := linalg.New(order, order)
		for i, weight := range [4]float64{a * c, b * c, a * d, b * d} {
			sum.AddScaled(weight, gram.View(i%2*order, i/2*order, order, order))
		}
		return sum
	}
	var best linalg.Cholesky
	for i := range candidates {
		angle := math.Pi * float64(i) / candidates
		sin, cos := math.Sincos(angle)
		factor := linalg.FactorCholesky(ctx, blend(cos, -sin, cos, -sin), 1e-15)
		if i == 0 || factor.LogDet() > best.LogDet() {
			best, turn = factor, angle
		}
		if ctx.Err() != nil {
			break
		}
	}
	sin, cos := math.Sincos(turn)
	psi = blend(cos, -sin, sin, cos)
	best.Solve(ctx, psi)
	return psi, turn
}

// shiftedBasis returns [Re z, Im z] in scratch memory, for z = Qᴴ·J·Q·U_s, where J
// drops the first slice along the axis. Selecting rows is what the shuffles (49)–(52) come to.
func shiftedBasis(ctx context.Context, basis linalg.Matrix, window linalg.Shape, axis int) linalg.Matrix {
	n, stride := basis.Rows, 1
	for _, w := range window[axis+1:] {
		stride *= w
	}
	kept := make([]int, 0, n)
	for block := 0; block < n; block += stride * window[axis] {
		for i := stride; i < stride*window[axis]; i++ {
			kept = append(kept, block+i)
		}
	}
	count, half := len(kept), len(kept)/2
	z := linalg.Scratch(count, 2*basis.Cols)
	for p := 0; p < basis.Cols && work.Check(ctx) == nil; p++ {
		u, re, im := basis.Col(p), z.Col(p), z.Col(basis.Cols+p)
		at := func(i int) (float64, float64) { // (Q·u)[i]/√2
			switch mirror := n - 1 - i; {
			case i < mirror:
				return u[i] / 2, u[n-n/2+i] / 2
			case i > mirror:
				return u[mirror] / 2, -u[n-n/2+mirror] / 2
			}
			return u[i] / math.Sqrt2, 0
		}
		for i := range half {
			topRe, topIm := at(kept[i])
			bottomRe, bottomIm := at(kept[count-1-i])
			re[i], im[i] = topRe+bottomRe, topIm+bottomIm
			re[count-half+i], im[count-half+i] = topIm-bottomIm, bottomRe-topRe
		}
		if count%2 == 1 {
			middleRe, middleIm := at(kept[half])
			re[half], im[half] = math.Sqrt2*middleRe, math.Sqrt2*middleIm
		}
	}
	return z
}

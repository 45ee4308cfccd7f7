package mdmpcore

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// frequency is a path's phase step along each axis, in cycles.
type frequency [3]float64

// shifts holds all that the shift operators need of a signal subspace. Those of its first few vectors follow from it.
type shifts struct {
	order int
	axes  []int           // those that the window spans; any other gives 0 cycles
	grams []linalg.Matrix // for each, the Gram matrix of its shiftedBasis
}

func newShifts(ctx context.Context, m *pencilMatrix, basis linalg.Matrix) shifts {
	s := shifts{order: basis.Cols}
	var spanned []int // in m's order of the axes
	for axis, w := range m.window {
		if w > 1 && s.order > 0 {
			spanned = append(spanned, axis)
			s.axes = append(s.axes, m.axes[axis])
		}
	}
	s.grams = make([]linalg.Matrix, len(spanned))
	_ = work.For(ctx, len(spanned), func(i int) { // the caller reads the context
		z := shiftedBasis(ctx, basis, m.window, spanned[i])
		s.grams[i] = linalg.Gram(ctx, z)
		z.Release()
	})
	if ctx.Err() != nil {
		return shifts{}
	}
	return s
}

// block returns one quarter of an axis's Gram matrix. Each of row and col is 0 for Re z or 1 for Im z.
func block(gram linalg.Matrix, row, col int) linalg.Matrix {
	order := gram.Rows / 2
	return gram.View(row*order, col*order, order, order)
}

// first returns the shifts of at most that many leading vectors.
func (s shifts) first(order int) shifts {
	if order >= s.order {
		return s
	}
	leading := shifts{order: order, axes: s.axes}
	for _, gram := range s.grams {
		smaller := linalg.New(2*order, 2*order)
		for row := range 2 {
			for col := range 2 {
				block(smaller, row, col).CopyFrom(block(gram, row, col).View(0, 0, order, order))
			}
		}
		leading.grams = append(leading.grams, smaller)
	}
	return leading
}

// frequencies returns the subspace's paths. They are undefined once ctx has ended.
func (s shifts) frequencies(ctx context.Context) []frequency {
	paths, _ := s.solve(ctx)
	return paths
}

// solve returns the paths, and W with a column for each. W is empty if the window spans no axis.
func (s shifts) solve(ctx context.Context) (paths []frequency, eigenvectors linalg.Matrix) {
	paths = make([]frequency, s.order)
	operators := make([]linalg.Matrix, len(s.axes))
	turns := make([]float64, len(s.axes))
	err := work.For(ctx, len(s.axes), func(i int) {
		operators[i], turns[i] = shiftOperator(ctx, s.grams[i])
	})
	if err != nil || len(s.axes) == 0 {
		return paths, eigenvectors
	}
	eigenvectors = diagonalise(ctx, operators)
	for i, axis := range s.axes {
		for p := range paths {
			if tan := operators[i].At(p, p); !math.IsNaN(tan) {
				paths[p][axis] = linalg.Wrap((math.Atan(tan) - turns[i]) / math.Pi)
			}
		}
	}
	return paths, eigenvectors
}

// shiftOperator returns Ψ of (45), (53) or (54) for one axis, with eigenvalues
// tan(π·cycles + turn). The turn is the one of eight that keeps the paths
// farthest from tan's pole, where the least squares would lose them.
func shiftOperator(ctx context.Context, gram linalg.Matrix) (psi linalg.Matrix, turn float64) {
	const (
		candidates    = 8
		roundingRidge = 1e-15
	)
	var best linalg.Cholesky
	for i := range candidates {
		angle := math.Pi * float64(i) / candidates
		re, _ := turnedParts(angle)
		factor := linalg.FactorCholesky(ctx, innerProducts(gram, re, re), roundingRidge)
		if i == 0 || factor.LogDet() > best.LogDet() {
			best = factor
			turn = angle
		}
		if ctx.Err() != nil {
			break
		}
	}
	re, im := turnedParts(turn)
	psi = innerProducts(gram, re, im)
	best.Solve(ctx, psi)
	return psi, turn
}

// turnedParts returns the real and imaginary parts of z·e^(j·angle), each as its weights on Re z and Im z.
func turnedParts(angle float64) (re, im [2]float64) {
	sin, cos := math.Sincos(angle)
	return [2]float64{cos, -sin}, [2]float64{sin, cos}
}

// innerProducts returns (a₀·Re z + a₁·Im z)ᵀ(b₀·Re z + b₁·Im z).
func innerProducts(gram linalg.Matrix, a, b [2]float64) linalg.Matrix {
	sum := linalg.New(gram.Rows/2, gram.Cols/2)
	for col := range b {
		for row := range a {
			sum.AddScaled(a[row]*b[col], block(gram, row, col))
		}
	}
	return sum
}

// shiftedBasis returns [Re z, Im z] in scratch memory, for z = Qᴴ·J·Q·U_s, where J
// drops the first slice along the axis. Selecting rows is what the shuffles (49)–(52) come to.
func shiftedBasis(ctx context.Context, basis linalg.Matrix, window linalg.Shape, axis int) linalg.Matrix {
	n := basis.Rows
	stride := 1
	for _, w := range window[axis+1:] {
		stride *= w
	}
	kept := make([]int, 0, n)
	for block := 0; block < n; block += stride * window[axis] {
		for i := stride; i < stride*window[axis]; i++ {
			kept = append(kept, block+i)
		}
	}
	count := len(kept)
	half := len(kept) / 2
	z := linalg.Scratch(count, 2*basis.Cols)
	for p := 0; p < basis.Cols && work.Check(ctx) == nil; p++ {
		u := basis.Col(p)
		re := z.Col(p)
		im := z.Col(basis.Cols + p)
		for i := range half {
			topRe, topIm := entryOfQ(u, kept[i])
			bottomRe, bottomIm := entryOfQ(u, kept[count-1-i])
			re[i], im[i] = topRe+bottomRe, topIm+bottomIm
			re[count-half+i], im[count-half+i] = topIm-bottomIm, bottomRe-topRe
		}
		if count%2 == 1 {
			middleRe, middleIm := entryOfQ(u, kept[half])
			re[half], im[half] = math.Sqrt2*middleRe, math.Sqrt2*middleIm
		}
	}
	return z
}

// entryOfQ returns the parts of (Q·u)[i]/√2, with Q as in (42) and (43).
func entryOfQ(u []float64, i int) (re, im float64) {
	n := len(u)
	switch mirror := n - 1 - i; {
	case i < mirror:
		return u[i] / 2, u[n-n/2+i] / 2
	case i > mirror:
		return u[mirror] / 2, -u[n-n/2+mirror] / 2
	}
	return u[i] / math.Sqrt2, 0
}

package theory

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
)

// The axes of a slice, in the order of a linalg.Shape. The long one is the subcarriers or the samples.
const (
	longAxis = iota
	rowAxis
	colAxis
	axes
)

// turns is how far a path turns in one step along each axis, in cycles.
// Positions count from the middle of an axis, which makes the inner products of two paths real.
type turns [axes]float64

// gram returns the inner products of the paths, at unit gain, over a block of that shape.
func gram(paths []turns, shape linalg.Shape) linalg.Matrix {
	g := linalg.New(len(paths), len(paths))
	for q := range paths {
		for p := range q + 1 {
			product := 1.0
			for axis, length := range shape {
				product *= wave.Dirichlet(paths[q][axis]-paths[p][axis], length)
			}
			g.Set(p, q, product)
			g.Set(q, p, product)
		}
	}
	return g
}

// overlap holds the wave.PowerSums of two paths along each axis.
type overlap [axes][3]complex128

// noRamp stands in for an axis, where a path is not multiplied by its position.
const noRamp = -1

func overlapOf(p, q turns, shape linalg.Shape) (o overlap) {
	for axis, length := range shape {
		o[axis] = wave.PowerSums(q[axis]-p[axis], length)
	}
	return o
}

// with returns the paths' inner product, with each multiplied by its position along an axis.
func (o overlap) with(firstRamp, secondRamp int) complex128 {
	product := complex(1, 0)
	for axis := range o {
		power := 0
		if axis == firstRamp {
			power++
		}
		if axis == secondRamp {
			power++
		}
		product *= o[axis][power]
	}
	return product
}

// inverse takes a symmetric matrix, and leaves it as it is. ok is false if it is singular.
func inverse(ctx context.Context, m linalg.Matrix) (inverted linalg.Matrix, ok bool) {
	factor := linalg.FactorCholesky(ctx, m.Clone(), 0)
	return factor.Inverse(ctx), !math.IsInf(factor.LogDet(), -1)
}

// block returns the part of a matrix of count×count blocks that ties one kind of value to another.
func block(m linalg.Matrix, count, row, col int) linalg.Matrix {
	return m.View(row*count, col*count, count, count)
}

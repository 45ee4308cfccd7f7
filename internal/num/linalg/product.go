package linalg

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Block sizes: a packed block of A stays in L2 while four columns of B stay in L1.
const (
	blockRows  = 128
	blockDepth = 256
	blockCols  = 512
	dotBlock   = 32
	dotDepth   = 512

	// Below this many multiplications, waking another core costs more than it saves.
	parallelWork = 1 << 21
)

// strided is a matrix with element (i, j) at data[i·down + j·across].
type strided struct {
	data         []float64
	down, across int
}

func (s strided) from(i, j int) strided {
	return strided{s.data[i*s.down+j*s.across:], s.down, s.across}
}

// Mul returns a·b.
func Mul(ctx context.Context, a, b Matrix) Matrix {
	c := New(a.Rows, b.Cols)
	MulInto(ctx, c, a, b)
	return c
}

// MulInto sets c = a·b.
func MulInto(ctx context.Context, c, a, b Matrix) {
	active.product(ctx, c, 1, a, strided{b.Data, 1, b.Stride}, false)
}

// MulAdd adds alpha·a·b to c.
func MulAdd(ctx context.Context, c Matrix, alpha float64, a, b Matrix) {
	active.product(ctx, c, alpha, a, strided{b.Data, 1, b.Stride}, true)
}

// MulAddT adds alpha·a·bᵀ to c.
func MulAddT(ctx context.Context, c Matrix, alpha float64, a, b Matrix) {
	active.product(ctx, c, alpha, a, strided{b.Data, b.Stride, 1}, true)
}

// TMul returns aᵀ·b.
func TMul(ctx context.Context, a, b Matrix) Matrix { return active.innerProducts(ctx, a, b, false) }

// Gram returns aᵀ·a, at half the cost of TMul.
func Gram(ctx context.Context, a Matrix) Matrix {
	g := active.innerProducts(ctx, a, a, true)
	for j := range g.Cols {
		for i := range j {
			g.Set(j, i, g.At(i, j))
		}
	}
	return g
}

// forBlocks covers a rows×cols result in blocks, on all cores if that pays.
func forBlocks(ctx context.Context, rows, cols, depth, height, width int, body func(i, j, rows, cols int)) {
	if rows*cols*depth < parallelWork {
		ctx = work.Serial(ctx)
	}
	down := (rows + height - 1) / height
	_ = work.For(ctx, down*((cols+width-1)/width), func(block int) { // the caller reads the context
		i, j := block%down*height, block/down*width
		body(i, j, min(height, rows-i), min(width, cols-j))
	})
}

func (s isa) product(ctx context.Context, c Matrix, alpha float64, a Matrix, b strided, keep bool) {
	if a.Cols == 0 && !keep {
		for j := range c.Cols {
			clear(c.Col(j))
		}
	}
	forBlocks(ctx, c.Rows, c.Cols, a.Cols, blockRows, blockCols, func(i, j, rows, cols int) {
		scratch := floatPool.Get((blockRows + 4) * blockDepth)
		defer floatPool.Put(scratch)
		for k := 0; k < a.Cols; k += blockDepth {
			depth := min(blockDepth, a.Cols-k)
			s.productBlock(c.View(i, j, rows, cols), alpha, a.View(i, k, rows, depth), b.from(k, j), keep || k > 0, scratch)
		}
	})
}

func (s isa) productBlock(c Matrix, alpha float64, a Matrix, b strided, keep bool, scratch []float64) {
	height, depth := s.tileRows(), a.Cols
	packed, spare := scratch[:blockRows*blockDepth], scratch[blockRows*blockDepth:]
	for k := range depth {
		column := a.Col(k)
		for i := 0; i < a.Rows; i += height {
			run := packed[i*depth+k*height:][:height]
			clear(run[copy(run, column[i:]):])
		}
	}
	var edge [32 * 4]float64
	for j := 0; j < c.Cols; j += 4 {
		right, width := b.from(0, j), min(4, c.Cols-j)
		if width < 4 {
			clear(spare[:4*depth])
			for k := range depth {
				for l := range width {
					spare[4*k+l] = right.data[k*right.down+l*right.across]
				}
			}
			right = strided{spare, 4, 1}
		}
		for i := 0; i < c.Rows; i += height {
			rows := min(height, c.Rows-i)
			if rows == height && width == 4 {
				s.productTile(depth, packed[i*depth:], right, c.Data[i+j*c.Stride:], c.Stride, alpha, keep)
				continue
			}
			corner, whole := c.View(i, j, rows, width), Matrix{rows, width, height, edge[:]}
			whole.CopyFrom(corner)
			s.productTile(depth, packed[i*depth:], right, edge[:], height, alpha, keep)
			corner.CopyFrom(whole)
		}
	}
}

// innerProducts returns aᵀ·b, or only its upper triangle.
func (s isa) innerProducts(ctx context.Context, a, b Matrix, upper bool) Matrix {
	c := New(a.Cols, b.Cols)
	forBlocks(ctx, c.Rows, c.Cols, a.Rows, dotBlock/2, dotBlock, func(top, first, rows, cols int) {
		var left, right [4][]float64
		var sums [16]float64
		for k := 0; k < a.Rows && (k%(64*dotDepth) != 0 || work.Check(ctx) == nil); k += dotDepth {
			end := min(k+dotDepth, a.Rows)
			for j := first; j < first+cols; j += 4 {
				for l := range right {
					right[l] = b.Col(min(j+l, b.Cols-1))[k:end]
				}
				for i := top; i < top+rows && (!upper || i <= j); i += 4 {
					for l := range left {
						left[l] = a.Col(min(i+l, a.Cols-1))[k:end]
					}
					s.dotTile(&left, &right, &sums)
					for l := range min(4, c.Cols-j) {
						cells := c.Col(j + l)[i:min(i+4, c.Rows)]
						for r := range cells {
							cells[r] += sums[4*l+r]
						}
					}
				}
			}
		}
	})
	return c
}

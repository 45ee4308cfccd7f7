package linalg

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Block sizes: a strip of A, one tile high, stays in L1 while a block of B stays in L2.
const (
	blockRows  = 128
	blockDepth = 128
	blockCols  = 512
	dotBlock   = 32
	dotDepth   = 512

	// Up to this depth a whole block of A stays in L1.
	shallowDepth = 24

	mostTileRows, tileCols = 32, 4
	// A strip that serves more columns than this is worth copying into one run of memory.
	mostUnpackedCols = 128

	// Below this many multiplications, waking another core costs more than it saves.
	parallelWork = 1 << 21
)

// strided is a matrix with element (i, j) at data[i·down + j·across].
type strided struct {
	data         []float64
	down, across int
}

func plain(m Matrix) strided      { return strided{m.Data, 1, m.Stride} }
func transposed(m Matrix) strided { return strided{m.Data, m.Stride, 1} }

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
	gemm{c: c, alpha: 1, a: a, b: plain(b)}.run(ctx, active)
}

// MulTInto sets c = a·bᵀ.
func MulTInto(ctx context.Context, c, a, b Matrix) {
	gemm{c: c, alpha: 1, a: a, b: transposed(b)}.run(ctx, active)
}

// MulAdd adds alpha·a·b to c.
func MulAdd(ctx context.Context, c Matrix, alpha float64, a, b Matrix) {
	gemm{c: c, alpha: alpha, a: a, b: plain(b), keep: true}.run(ctx, active)
}

// MulAddT adds alpha·a·bᵀ to c.
func MulAddT(ctx context.Context, c Matrix, alpha float64, a, b Matrix) {
	gemm{c: c, alpha: alpha, a: a, b: transposed(b), keep: true}.run(ctx, active)
}

// LowerGramInto sets c = a·diag(weights)·aᵀ on and below the diagonal, and on the diagonal's 2×2 blocks.
// The rest of c is undefined. Nil weights are all ones.
func LowerGramInto(ctx context.Context, c, a Matrix, weights []float64) {
	gemm{c: c, alpha: 1, a: a, weights: weights, b: transposed(a), lower: true}.run(ctx, active)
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

// gemm is the product c = alpha·a·diag(weights)·b, plus c if keep.
// If lower, tiles wholly above the diagonal are skipped.
type gemm struct {
	c, a        Matrix
	b           strided
	alpha       float64
	weights     []float64
	keep, lower bool
}

func (p gemm) run(ctx context.Context, s isa) {
	if p.a.Cols == 0 && !p.keep {
		for j := range p.c.Cols {
			clear(p.c.Col(j))
		}
	}
	forBlocks(ctx, p.c.Rows, p.c.Cols, p.a.Cols, blockRows, blockCols, func(top, left, rows, cols int) {
		scratch := floatPool.Get((mostTileRows + tileCols) * blockDepth)
		defer floatPool.Put(scratch)
		height := s.tileRows()
		if p.a.Cols > 0 && p.a.Cols <= shallowDepth && p.weights == nil && !p.lower {
			inStrips := rows / height * height
			p.shallow(s, top, left, inStrips, cols, scratch)
			top += inStrips
			rows -= inStrips
		}
		for k := 0; k < p.a.Cols; k += blockDepth {
			for i := top; i < top+rows; i += height {
				width := cols
				if p.lower {
					width = min(cols, i+height-left)
				}
				p.strip(s, i, left, k, width, scratch)
			}
		}
	})
}

// shallow does whole strips, a column of tiles at a time. With so few terms the product costs less than fetching c,
// and the processor fetches ahead only when c is taken in order.
func (p *gemm) shallow(s isa, top, left, rows, cols int, scratch []float64) {
	height := s.tileRows()
	whole := cols / tileCols * tileCols
	for j := left; j < left+whole; j += tileCols {
		right := p.b.from(0, j)
		for i := top; i < top+rows; i += height {
			s.productTile(p.a.Cols, p.a.Data[i:], p.a.Stride, right, p.c.Data[i+j*p.c.Stride:], p.c.Stride, p.alpha, p.keep)
		}
	}
	for i := top; i < top+rows && whole < cols; i += height {
		p.strip(s, i, left+whole, 0, cols-whole, scratch)
	}
}

// strip does a row of tiles from element (i, j) of c, for a block of a's columns from k on.
func (p *gemm) strip(s isa, i, j, k, width int, scratch []float64) {
	height := s.tileRows()
	rows := min(height, p.c.Rows-i)
	depth := min(blockDepth, p.a.Cols-k)
	keep := p.keep || k > 0

	left := p.a.View(i, k, rows, depth)
	if rows < height || p.weights != nil || width > mostUnpackedCols {
		left = pack(scratch[:height*depth], left, p.weights, k)
	}
	var edge [mostTileRows * tileCols]float64
	for end := j + width; j < end; j += tileCols {
		right := p.b.from(k, j)
		cols := min(tileCols, p.c.Cols-j)
		if cols < tileCols {
			right = padded(scratch[mostTileRows*blockDepth:][:tileCols*depth], right, cols)
		}
		if rows == height && cols == tileCols {
			s.productTile(depth, left.Data, left.Stride, right, p.c.Data[i+j*p.c.Stride:], p.c.Stride, p.alpha, keep)
			continue
		}
		corner := p.c.View(i, j, rows, cols)
		whole := Matrix{rows, cols, height, edge[:]}
		whole.CopyFrom(corner)
		s.productTile(depth, left.Data, left.Stride, right, edge[:], height, p.alpha, keep)
		corner.CopyFrom(whole)
	}
}

// pack copies a's columns next to each other, times the weights from first on, and fills them up with zeros.
func pack(dst []float64, a Matrix, weights []float64, first int) Matrix {
	height := len(dst) / a.Cols
	if a.Rows < height {
		clear(dst)
	}
	for k := range a.Cols {
		column := a.Col(k)
		packed := dst[k*height:][:len(column)]
		if weights == nil {
			copy(packed, column)
			continue
		}
		weight := weights[first+k]
		for i, value := range column {
			packed[i] = weight * value
		}
	}
	return Matrix{height, a.Cols, height, dst}
}

// padded copies the first cols columns of b, and fills a tile's width with zeros.
func padded(dst []float64, b strided, cols int) strided {
	clear(dst)
	for k := range len(dst) / tileCols {
		for j := range cols {
			dst[tileCols*k+j] = b.data[k*b.down+j*b.across]
		}
	}
	return strided{dst, tileCols, 1}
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

package linalg

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// QR is a blocked Householder factorisation of a tall matrix that can grow by
// columns. The zero value has none.
type QR struct {
	rows   int
	blocks []reflectors
	r      [][]float64 // column j of R, j+1 long
}

// reflectors is I − V·T·Vᵀ, acting on the rows from first down.
type reflectors struct {
	first int
	v, t  Matrix
}

// FactorQR factors a, which has no more columns than rows, in a's memory.
func FactorQR(ctx context.Context, a Matrix) *QR {
	qr := new(QR)
	qr.Append(ctx, a)
	return qr
}

// Cols returns the number of columns factored.
func (qr *QR) Cols() int { return len(qr.r) }

// Residual returns |R[j, j]|: the length of column j outside the span of those before it.
func (qr *QR) Residual(j int) float64 { return math.Abs(qr.r[j][j]) }

// Append adds the columns of a, and keeps a's memory.
func (qr *QR) Append(ctx context.Context, a Matrix) {
	const panelWidth = 32
	qr.rows = a.Rows
	qr.applyTransposed(ctx, a)
	for j := 0; j < a.Cols; j += panelWidth {
		width := min(panelWidth, a.Cols-j)
		block := qr.factorPanel(ctx, a.Columns(j, width))
		block.apply(ctx, a.Columns(j+width, a.Cols-j-width), TMul)
		qr.blocks = append(qr.blocks, block)
	}
}

// householder turns x into a vector v with v[0] = 1, such that
// (I − tau·v·vᵀ)·x = (beta, 0, …).
func householder(x []float64) (beta, tau float64) {
	head := x[0]
	tail := Norm(x[1:])
	x[0] = 1
	if tail == 0 {
		return head, 0
	}
	beta = -math.Copysign(math.Hypot(head, tail), head)
	Scale(1/(head-beta), x[1:])
	return beta, (beta - head) / beta
}

func (qr *QR) factorPanel(ctx context.Context, panel Matrix) reflectors {
	first := qr.Cols()
	width := panel.Cols
	t := New(width, width)
	for j := range width {
		at := first + j
		column := panel.Col(j)
		r := make([]float64, at+1)
		qr.r = append(qr.r, r)
		if work.Check(ctx) != nil {
			continue
		}
		copy(r, column[:at])
		clear(column[:at])
		v := column[at:]
		beta, tau := householder(v)
		r[at] = beta
		t.Set(j, j, tau)
		for k := j + 1; k < width; k++ {
			rest := panel.Col(k)[at:]
			Axpy(-tau*Dot(v, rest), v, rest)
		}
	}
	v := panel.View(first, 0, panel.Rows-first, width)
	overlap := Gram(ctx, v)
	for j := range width { // T[:j, j] = −tau_j·T[:j, :j]·(Vᵀv_j)
		for k := range j {
			Axpy(-t.At(j, j)*overlap.At(k, j), t.Col(k)[:k+1], t.Col(j))
		}
	}
	return reflectors{first, v, t}
}

// apply multiplies x by the block (times = Mul) or by its transpose (times = TMul).
func (b reflectors) apply(ctx context.Context, x Matrix, times func(context.Context, Matrix, Matrix) Matrix) {
	if x.Cols == 0 || ctx.Err() != nil {
		return
	}
	x = x.View(b.first, 0, b.v.Rows, x.Cols)
	MulAdd(ctx, x, -1, b.v, times(ctx, b.t, TMul(ctx, b.v, x)))
}

// applyToIdentity is apply with Mul, for an x that holds the block's own columns of the identity.
func (b reflectors) applyToIdentity(ctx context.Context, x Matrix) {
	x = x.View(b.first, 0, b.v.Rows, x.Cols)
	overlap := b.v.View(0, 0, x.Cols, b.v.Cols).Transposed()
	MulAdd(ctx, x, -1, b.v, Mul(ctx, b.t, overlap))
}

func (qr *QR) applyTransposed(ctx context.Context, x Matrix) {
	for _, block := range qr.blocks {
		block.apply(ctx, x, TMul)
	}
}

// BasisInto sets q to the first q.Cols columns of Q.
func (qr *QR) BasisInto(ctx context.Context, q Matrix) {
	for j := range q.Cols {
		clear(q.Col(j))
		q.Set(j, j, 1)
	}
	for i := len(qr.blocks) - 1; i >= 0; i-- {
		if block := qr.blocks[i]; block.first < q.Cols {
			own := min(block.v.Cols, q.Cols-block.first)
			block.applyToIdentity(ctx, q.Columns(block.first, own))
			block.apply(ctx, q.Columns(block.first+own, q.Cols-block.first-own), Mul)
		}
	}
}

// TimesQ returns the first x.Rows columns of Q times x, in scratch memory.
func (qr *QR) TimesQ(ctx context.Context, x Matrix) Matrix {
	product := Scratch(qr.rows, x.Cols)
	for j := range x.Cols {
		clear(product.Col(j))
		copy(product.Col(j), x.Col(j))
	}
	for i := len(qr.blocks) - 1; i >= 0; i-- {
		qr.blocks[i].apply(ctx, product, Mul)
	}
	return product
}

// R returns the square triangular factor.
func (qr *QR) R() Matrix {
	r := New(qr.Cols(), qr.Cols())
	for j, column := range qr.r {
		copy(r.Col(j), column)
	}
	return r
}

// Solve returns the x that minimises ‖A·x − b‖, in b's memory.
func (qr *QR) Solve(ctx context.Context, b Matrix) Matrix {
	qr.applyTransposed(ctx, b)
	n := qr.Cols()
	forBlocks(ctx, 1, b.Cols, n*n, 1, 8, func(_, first, _, count int) {
		for j := n - 1; j >= 0; j-- {
			for k := first; k < first+count; k++ {
				x := b.Col(k)
				x[j] = quotient(x[j], qr.r[j][j])
				Axpy(-x[j], qr.r[j][:j], x)
			}
		}
	})
	return b.View(0, 0, n, b.Cols)
}

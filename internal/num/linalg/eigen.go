package linalg

import (
	"context"
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Eigenvectors returns a real basis W of unit columns in which W⁻¹·a·W is
// diagonal, but for a 2×2 block per complex pair of eigenvalues. It stands in
// for gonum's Eigen, which cannot be cancelled and hangs on a NaN.
func Eigenvectors(ctx context.Context, a Matrix) Matrix {
	n := a.Rows
	h := a.Clone()
	z := Identity(n, n)
	toHessenberg(ctx, h, z)
	paired := francis(ctx, h, z)
	t := TMul(ctx, z, Mul(ctx, a, z))
	if ctx.Err() != nil {
		return z
	}
	for j := range n { // keep the iteration's own diagonal blocks, which are in standard form
		clear(t.Col(j)[j:])
		t.Set(j, j, h.At(j, j))
		if paired[j] {
			t.Set(j, j-1, h.At(j, j-1))
			t.Set(j-1, j, h.At(j-1, j))
		}
	}
	rowMajor := t.Transposed()
	vectors := New(n, n)
	gonum.Implementation{}.Dtrevc3(lapack.EVRight, lapack.EVAll, nil, n, rowMajor.Data, rowMajor.Stride,
		nil, 1, vectors.Data, vectors.Stride, n, make([]float64, 3*n), 3*n)
	w := New(n, n)
	MulAddT(ctx, w, 1, z, vectors)
	for j := range n {
		Scale(quotient(1, Norm(w.Col(j))), w.Col(j))
	}
	return w
}

// toHessenberg zeroes h below its subdiagonal by reflections, which it gathers in z.
func toHessenberg(ctx context.Context, h, z Matrix) {
	n := h.Rows
	reflector := make([]float64, n)
	image := make([]float64, n)
	for k := 0; k < n-2 && work.Check(ctx) == nil; k++ {
		below := h.Col(k)[k+1:]
		v := reflector[:copy(reflector, below)]
		beta, tau := householder(v)
		clear(below)
		below[0] = beta
		for j := k + 1; j < n; j++ {
			rest := h.Col(j)[k+1:]
			Axpy(-tau*Dot(v, rest), v, rest)
		}
		for _, m := range []Matrix{h, z} {
			clear(image)
			for i, weight := range v {
				Axpy(weight, m.Col(k+1+i), image)
			}
			for i, weight := range v {
				Axpy(-tau*weight, image, m.Col(k+1+i))
			}
		}
	}
}

// francis runs the double-shift QR iteration on a Hessenberg h until z holds the
// Schur vectors. Only h's diagonal blocks end up right, which halves the work.
// paired[j] marks the second column of a complex pair.
func francis(ctx context.Context, h, z Matrix) (paired []bool) {
	const epsilon = 0x1p-52
	const mostSteps = 60 // for one eigenvalue
	paired = make([]bool, h.Rows)
	size := 0.0
	for j := range h.Cols {
		size = max(size, Norm(h.Col(j)))
	}
	last := h.Rows - 1
	steps := 0
	for last > 0 && work.Check(ctx) == nil {
		first := last
		for first > 0 && math.Abs(h.At(first, first-1)) > epsilon*size {
			first--
		}
		switch {
		case first == last || steps > mostSteps:
			last--
			steps = 0
		case first == last-1:
			a, b, c, d, _, _, _, _, cos, sin := gonum.Implementation{}.Dlanv2(
				h.At(first, first), h.At(first, last), h.At(last, first), h.At(last, last))
			copy(h.Col(first)[first:], []float64{a, c})
			copy(h.Col(last)[first:], []float64{b, d})
			active.rotate(z.Col(first), z.Col(last), cos, sin)
			paired[last] = c != 0
			last -= 2
			steps = 0
		default:
			steps++
			width := last - first + 1
			chaseBulge(h.View(first, first, width, width), z.Columns(first, width), steps%10 == 0)
		}
	}
	return paired
}

// chaseBulge does one Francis step on the unreduced block h. An exceptional
// shift breaks the cycles that the usual ones can fall into.
func chaseBulge(h, z Matrix, exceptional bool) {
	n := h.Rows
	trace := h.At(n-2, n-2) + h.At(n-1, n-1)
	det := h.At(n-2, n-2)*h.At(n-1, n-1) - h.At(n-2, n-1)*h.At(n-1, n-2)
	if exceptional {
		shift := h.At(n-1, n-1) + 0.75*(math.Abs(h.At(n-1, n-2))+math.Abs(h.At(n-2, n-3)))
		trace = 2 * shift
		det = shift * shift
	}
	// The first column of h² − trace·h + det·I.
	x := h.At(0, 0)*(h.At(0, 0)-trace) + det + h.At(0, 1)*h.At(1, 0)
	y := h.At(1, 0) * (h.At(0, 0) + h.At(1, 1) - trace)
	w := h.At(1, 0) * h.At(2, 1)
	for k := range n - 2 {
		if k > 0 {
			x, y, w = h.At(k, k-1), h.At(k+1, k-1), h.At(k+2, k-1)
		}
		beta := -math.Copysign(math.Sqrt(x*x+y*y+w*w), x)
		if beta == 0 {
			continue
		}
		v1 := y / (x - beta)
		v2 := w / (x - beta)
		tau := (beta - x) / beta
		if k > 0 {
			copy(h.Col(k - 1)[k:], []float64{beta, 0, 0})
		}
		for j := k; j < n; j++ {
			cells := h.Data[k+j*h.Stride:][:3]
			sum := tau * (cells[0] + v1*cells[1] + v2*cells[2])
			cells[0] -= sum
			cells[1] -= sum * v1
			cells[2] -= sum * v2
		}
		active.reflect(h.Col(k)[:min(k+4, n)], h.Col(k+1), h.Col(k+2), v1, v2, tau)
		active.reflect(z.Col(k), z.Col(k+1), z.Col(k+2), v1, v2, tau)
	}
	x, y = h.At(n-2, n-3), h.At(n-1, n-3)
	if length := math.Hypot(x, y); length > 0 {
		cos, sin := x/length, y/length
		for j := n - 3; j < n; j++ {
			rotate(h.Col(j)[n-2:n-1], h.Col(j)[n-1:], cos, sin)
		}
		h.Set(n-1, n-3, 0)
		active.rotate(h.Col(n-2), h.Col(n-1), cos, sin)
		active.rotate(z.Col(n-2), z.Col(n-1), cos, sin)
	}
}

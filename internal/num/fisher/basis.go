package fisher

import (
	"context"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// Layout is a set of points: a panel, on some tones, at Samples times one apart from Start.
// Data on it is a matrix of antennas × [tone][sample].
type Layout struct {
	Rows, Cols, Samples int
	Start, Stretch      float64
	Tones               []float64
	// Weights, if set, scale each tone, so that a few can stand for a band.
	Weights []float64
}

// Points returns the number of columns of data on the layout.
func (l Layout) Points() int { return len(l.Tones) * l.Samples }

// Ahead returns the layout of one sample, that many intervals after the last.
func (l Layout) Ahead(intervals float64) Layout {
	l.Start, l.Samples = l.Start+float64(l.Samples-1)+intervals, 1
	return l
}

// Basis is the response of some paths on a layout, at unit gain: a factor for the
// columns, one for the rows and one for the points.
type Basis struct {
	layout     Layout
	cols, rows linalg.CMatrix
	waves      linalg.Matrix // points × a real and an imaginary column per path
}

// Basis evaluates the paths. Their gains are not read.
func (l Layout) Basis(paths []Path) *Basis {
	b := &Basis{l, linalg.NewC(l.Cols, len(paths)), linalg.NewC(l.Rows, len(paths)), linalg.New(l.Points(), 2*len(paths))}
	for p, path := range paths {
		steer(b.cols.Col(p), path.Step[U])
		steer(b.rows.Col(p), path.Step[V])
		re, im := b.waves.Col(2*p), b.waves.Col(2*p+1)
		for k, tone := range l.Tones {
			doppler, step := path.Step[Doppler]*(1+l.Stretch*tone), complex128(1)
			z := linalg.Phasor(doppler*l.Start + path.Step[Delay]*tone)
			if l.Weights != nil {
				z *= complex(l.Weights[k], 0)
			}
			if l.Samples > 1 {
				step = linalg.Phasor(doppler)
			}
			for i := k * l.Samples; i < (k+1)*l.Samples; i++ {
				re[i], im[i] = real(z), imag(z)
				z *= step
			}
		}
	}
	return b
}

func steer(response []complex128, cycles float64) {
	z, step := linalg.Phasor(-cycles*half(len(response))), linalg.Phasor(cycles)
	for i := range response {
		response[i] = z
		z *= step
	}
}

// Add adds sign times the paths' channel to data.
func (b *Basis) Add(ctx context.Context, data linalg.CMatrix, sign float64, paths []Path) {
	panel := linalg.NewC(data.Rows, len(paths))
	for p, path := range paths {
		response := panel.Col(p)
		for row, turn := range b.rows.Col(p) {
			turn *= path.Gain
			for col, z := range b.cols.Col(p) {
				response[row*b.layout.Cols+col] = turn * z
			}
		}
	}
	linalg.MulAddT(ctx, data.Real(), sign, panel.Embedded(), b.waves)
}

// weighted returns the waves once for each weight, side by side.
func (b *Basis) weighted(weights ...func(time, tone float64) float64) linalg.Matrix {
	l, count := b.layout, b.waves.Cols
	out, factors := linalg.Scratch(l.Points(), count*len(weights)), make([]float64, l.Points())
	for w, weight := range weights {
		for i := range factors {
			factors[i] = weight(l.Start+float64(i%l.Samples), l.Tones[i/l.Samples])
		}
		for j := range count {
			dst := out.Col(w*count + j)
			for i, x := range b.waves.Col(j) {
				dst[i] = factors[i] * x
			}
		}
	}
	return out
}

// correlate returns, for each pair of columns in waves, its path's inner product with
// data, and the same weighted by the column and by the row.
func (b *Basis) correlate(ctx context.Context, data linalg.CMatrix, waves linalg.Matrix) [][3]complex128 {
	l := b.layout
	beamed := linalg.Scratch(2*data.Rows, waves.Cols)
	defer beamed.Release()
	linalg.MulInto(ctx, beamed, data.Real(), waves)
	sums := make([][3]complex128, waves.Cols/2)
	for j := range sums {
		p, byRe, byIm := j%b.cols.Cols, beamed.Col(2*j), beamed.Col(2*j+1)
		for row, turn := range b.rows.Col(p) {
			var plain, sloped complex128
			for col, z := range b.cols.Col(p) {
				i := 2 * (row*l.Cols + col)
				term := cmplx.Conj(z) * complex(byRe[i]+byIm[i+1], byRe[i+1]-byIm[i])
				plain, sloped = plain+term, sloped+scaled(float64(col)-half(l.Cols), term)
			}
			plain, sloped = cmplx.Conj(turn)*plain, cmplx.Conj(turn)*sloped
			sums[j] = [3]complex128{sums[j][0] + plain, sums[j][1] + sloped, sums[j][2] + scaled(float64(row)-half(l.Rows), plain)}
		}
	}
	return sums
}

func scaled(factor float64, z complex128) complex128 { return complex(factor*real(z), factor*imag(z)) }

// Matched returns each path's inner product with data, as one column.
func (b *Basis) Matched(ctx context.Context, data linalg.CMatrix) linalg.CMatrix {
	matched := linalg.NewC(b.cols.Cols, 1)
	for p, sums := range b.correlate(ctx, data, b.waves) {
		matched.Data[p] = sums[0]
	}
	return matched
}

// moments returns Σ xⁿ·conj(a)·b for n = 0, 1, 2 over the centred index x.
// By symmetry the middle one is imaginary, and is given without its j.
func moments(a, b []complex128) (m [3]float64) {
	n := len(a)
	for i := range n / 2 {
		z, x := cmplx.Conj(a[i])*b[i], float64(i)-half(n)
		m[0], m[1], m[2] = m[0]+2*real(z), m[1]+2*x*imag(z), m[2]+2*x*x*real(z)
	}
	m[0] += float64(n % 2)
	return m
}

// product reads the inner product of waves i and j from the Gram matrix of their real columns.
func product(gram linalg.Matrix, i, j int) complex128 {
	re, im := gram.Data[2*i+2*j*gram.Stride:], gram.Data[2*i+(2*j+1)*gram.Stride:]
	return complex(re[0]+im[1], im[0]-re[1])
}

// Gram returns the paths' inner products.
func (b *Basis) Gram(ctx context.Context) linalg.CMatrix {
	count, waves := b.cols.Cols, linalg.Gram(ctx, b.waves)
	gram := linalg.NewC(count, count)
	for q := range count {
		for p := range q + 1 {
			z := scaled(moments(b.cols.Col(p), b.cols.Col(q))[0]*moments(b.rows.Col(p), b.rows.Col(q))[0], product(waves, p, q))
			gram.Set(p, q, z)
			gram.Set(q, p, cmplx.Conj(z))
		}
	}
	return gram
}

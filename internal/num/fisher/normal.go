package fisher

import (
	"context"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// The inner product of two paths, or of their derivatives, is one over the antennas times one over the points.

// products holds Σ weight·conj(a)·b for each pair of rows a and b, as the lower half of a real matrix.
type products struct{ linalg.Matrix }

// newProducts weighs column i by weights[i], or by 1 if there are none.
func newProducts(ctx context.Context, responses linalg.CMatrix, weights []float64) products {
	parts := responses.Real()
	sums := linalg.Scratch(parts.Rows, parts.Rows)
	linalg.LowerGramInto(ctx, sums, parts, weights)
	return products{sums}
}

// at takes p ≥ q.
func (m products) at(p, q int) complex128 {
	byRe := m.Data[2*p+2*q*m.Stride:]
	byIm := m.Data[2*p+(2*q+1)*m.Stride:]
	return complex(byRe[0]+byIm[1], byIm[0]-byRe[1])
}

// moments are the products weighted by each power of two coordinates, up to the second.
type moments struct{ one, x, y, xx, xy, yy products }

func newMoments(ctx context.Context, responses linalg.CMatrix, plain products, c coordinates) moments {
	times := func(a, b []float64) []float64 {
		product := make([]float64, len(a))
		for i := range product {
			product[i] = a[i] * b[i]
		}
		return product
	}
	return moments{
		one: plain,
		x:   newProducts(ctx, responses, c.x),
		y:   newProducts(ctx, responses, c.y),
		xx:  newProducts(ctx, responses, times(c.x, c.x)),
		xy:  newProducts(ctx, responses, times(c.x, c.y)),
		yy:  newProducts(ctx, responses, times(c.y, c.y)),
	}
}

// release keeps the plain products, which belong to the basis.
func (m *moments) release() {
	for _, each := range []products{m.x, m.y, m.xx, m.xy, m.yy} {
		each.Release()
	}
}

func (b *Basis) plainProducts(ctx context.Context) (panel, waves products) {
	if b.waveProducts.Data == nil {
		b.panelProducts = newProducts(ctx, b.panel, nil)
		b.waveProducts = newProducts(ctx, b.waves, nil)
	}
	return b.panelProducts, b.waveProducts
}

// Gram returns the lower half of the part of Normal that belongs to the gains, in scratch memory.
func (b *Basis) Gram(ctx context.Context) linalg.Matrix {
	panel, waves := b.plainProducts(ctx)
	gram := linalg.Scratch(waves.Rows, waves.Cols)
	for q := range b.waves.Rows {
		byRe, byIm := gram.Col(2*q), gram.Col(2*q+1)
		for p := q; p < b.waves.Rows; p++ {
			z := panel.at(p, q) * waves.at(p, q)
			byRe[2*p], byRe[2*p+1] = real(z), imag(z)
			byIm[2*p], byIm[2*p+1] = -imag(z), real(z)
		}
	}
	return gram
}

// Normal returns the lower half of Re(JᴴJ), for the Jacobian J of the channel by the paths' Params, in scratch memory.
func (b *Basis) Normal(ctx context.Context, paths []Path) linalg.Matrix {
	plainPanel, plainWaves := b.plainProducts(ctx)
	panel := newMoments(ctx, b.panel, plainPanel, b.layout.antennaCoordinates())
	defer panel.release()
	waves := newMoments(ctx, b.waves, plainWaves, b.layout.pointCoordinates())
	defer waves.release()

	normal := linalg.Scratch(Params*len(paths), Params*len(paths))
	for q := range paths {
		for p := q; p < len(paths); p++ {
			var block [Params]*[Params]float64 // by column
			for j := range block {
				block[j] = (*[Params]float64)(normal.Data[Params*p+(Params*q+j)*normal.Stride:])
			}
			fillBlock(&block, &panel, &waves, p, q, cmplx.Conj(paths[p].slope()), paths[q].slope())
		}
	}
	return normal
}

// fillBlock sets the rows of path p in the columns of path q. left and right are their slopes, the left one conjugated.
func fillBlock(block *[Params]*[Params]float64, panel, waves *moments, p, q int, left, right complex128) {
	const u, v, doppler, delay = GainParams + U, GainParams + V, GainParams + Doppler, GainParams + Delay
	onPanel, byCol, byRow := panel.one.at(p, q), panel.x.at(p, q), panel.y.at(p, q)
	onPoints, byTime, byTone := waves.one.at(p, q), waves.x.at(p, q), waves.y.at(p, q)

	gains := onPanel * onPoints
	block[0][0], block[0][1] = real(gains), imag(gains)
	block[1][0], block[1][1] = -imag(gains), real(gains)

	gainAndStep := func(step int, moment complex128) {
		above, below := right*moment, left*moment
		block[step][0], block[step][1] = real(above), imag(above)
		block[0][step], block[1][step] = real(below), -imag(below)
	}
	gainAndStep(u, byCol*onPoints)
	gainAndStep(v, byRow*onPoints)
	gainAndStep(doppler, onPanel*byTime)
	gainAndStep(delay, onPanel*byTone)

	twoSteps := func(first, second int, a, b complex128) {
		value := real(a)*real(b) - imag(a)*imag(b)
		block[first][second], block[second][first] = value, value
	}
	slopes := left * right
	twoSteps(u, u, slopes*onPoints, panel.xx.at(p, q))
	twoSteps(u, v, slopes*onPoints, panel.xy.at(p, q))
	twoSteps(v, v, slopes*onPoints, panel.yy.at(p, q))
	twoSteps(u, doppler, slopes*byCol, byTime)
	twoSteps(u, delay, slopes*byCol, byTone)
	twoSteps(v, doppler, slopes*byRow, byTime)
	twoSteps(v, delay, slopes*byRow, byTone)
	twoSteps(doppler, doppler, slopes*onPanel, waves.xx.at(p, q))
	twoSteps(doppler, delay, slopes*onPanel, waves.xy.at(p, q))
	twoSteps(delay, delay, slopes*onPanel, waves.yy.at(p, q))
}

// Covariance returns noise/2 times the inverse of a normal matrix, which it overwrites.
// An unknown that the others hide gets zeros.
func Covariance(ctx context.Context, normal linalg.Matrix, noisePower float64) linalg.Matrix {
	covariance := linalg.FactorCholesky(ctx, normal, 0).Inverse(ctx)
	linalg.Scale(noisePower/2, covariance.Data)
	return covariance
}

// Variance returns the expected energy of the channel's error on a normal matrix's points,
// to first order: tr(normal·covariance).
func Variance(normal, covariance linalg.Matrix) (energy float64) {
	for j := range normal.Cols {
		below := linalg.Dot(normal.Col(j)[j+1:], covariance.Col(j)[j+1:])
		energy += normal.At(j, j)*covariance.At(j, j) + 2*below
	}
	return max(0, energy)
}

package fisher

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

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

// allMoments holds the Moments of every pair of paths.
type allMoments struct{ one, x, y, xx, xy, yy products }

func newMoments(ctx context.Context, responses linalg.CMatrix, plain products, c coordinates) allMoments {
	times := func(a, b []float64) []float64 {
		product := make([]float64, len(a))
		for i := range product {
			product[i] = a[i] * b[i]
		}
		return product
	}
	return allMoments{
		one: plain,
		x:   newProducts(ctx, responses, c.x),
		y:   newProducts(ctx, responses, c.y),
		xx:  newProducts(ctx, responses, times(c.x, c.x)),
		xy:  newProducts(ctx, responses, times(c.x, c.y)),
		yy:  newProducts(ctx, responses, times(c.y, c.y)),
	}
}

func (m *allMoments) at(p, q int) Moments {
	return Moments{m.one.at(p, q), m.x.at(p, q), m.y.at(p, q), m.xx.at(p, q), m.xy.at(p, q), m.yy.at(p, q)}
}

// release keeps the plain products, which belong to the basis.
func (m *allMoments) release() {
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

// Gram returns the lower half of the Gains of Normal, in scratch memory.
func (b *Basis) Gram(ctx context.Context) linalg.Matrix {
	panel, waves := b.plainProducts(ctx)
	gram := linalg.Scratch(waves.Rows, waves.Cols)
	for q := range b.waves.Rows {
		for p := q; p < b.waves.Rows; p++ {
			setProduct(gram, p, q, panel.at(p, q)*waves.at(p, q))
		}
	}
	return gram
}

// Normal returns the paths' normal matrix, in scratch memory.
func (b *Basis) Normal(ctx context.Context, paths []Path) Blocks {
	plainPanel, plainWaves := b.plainProducts(ctx)
	panel := newMoments(ctx, b.panel, plainPanel, b.layout.antennaCoordinates())
	defer panel.release()
	waves := newMoments(ctx, b.waves, plainWaves, b.layout.pointCoordinates())
	defer waves.release()

	normal := NewNormal(paths)
	for q := range paths {
		for p := q; p < len(paths); p++ {
			onPanel, onPoints := panel.at(p, q), waves.at(p, q)
			normal.SetPair(paths, p, q, &onPanel, &onPoints)
		}
	}
	return normal
}

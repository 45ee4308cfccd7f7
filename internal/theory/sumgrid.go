package theory

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// gridCost is about the multiplications of sumOverGrid.
func (p *pencil) gridCost() float64 {
	count := float64(len(p.paths))
	return (4 + 5*float64(p.wanted*len(p.gains))) * count * count * float64(p.shape.Size())
}

// sumOverGrid forms the spectrum of every path's weights, a few frequencies of the long axis at a time,
// and sums their products. Its cost grows as the square of the paths, so it suits many.
func (p *pencil) sumOverGrid(ctx context.Context) linalg.Matrix {
	const rowsAtOnce = 512 // which stay in the cache
	count := len(p.paths)
	panelSize := p.shape[rowAxis] * p.shape[colAxis]
	linesAtOnce := max(1, rowsAtOnce/panelSize)

	overShifts := p.spectraOver(p.shifts)
	var overWindow [axes]spectra
	for _, axis := range p.spannedAxes() {
		shortened := p.window
		shortened[axis]--
		overWindow[axis] = p.spectraOver(shortened)
	}
	gainMixes := p.gainMixes()

	sum := linalg.New(axes*count, axes*count)
	wanted := sum.View(0, 0, p.wanted*count, p.wanted*count)
	for first := 0; first < p.shape[longAxis] && work.Check(ctx) == nil; first += linesAtOnce {
		lines := min(linesAtOnce, p.shape[longAxis]-first)
		left := linalg.New(lines*panelSize, wanted.Cols)
		for _, axis := range p.spannedAxes() {
			part := left.Columns(axis*count, count)
			linalg.MulInto(ctx, part, overWindow[axis].lines(first, lines), p.windowMix[axis])
			p.applyShift(part, axis, first)
		}
		shiftLines := overShifts.lines(first, lines)
		weights := linalg.Scratch(left.Rows, left.Cols)
		for _, mix := range gainMixes {
			right := linalg.Mul(ctx, shiftLines, mix)
			for col := range left.Cols {
				multiply(weights.Col(col), left.Col(col), right.Col(col%count))
			}
			wanted.AddScaled(1, linalg.Gram(ctx, weights))
		}
		weights.Release()
	}
	return sum
}

// gainMixes returns shiftMix with its rows scaled by the real parts of the gains, and by the imaginary ones, for each port.
func (p *pencil) gainMixes() (mixes []linalg.Matrix) {
	for _, gains := range p.gains {
		byReal := p.shiftMix.Clone()
		byImaginary := p.shiftMix.Clone()
		for q := range gains {
			for j, gain := range gains {
				byReal.Col(q)[j] *= real(gain)
				byImaginary.Col(q)[j] *= imag(gain)
			}
		}
		mixes = append(mixes, byReal, byImaginary)
	}
	return mixes
}

// applyShift multiplies each path's column by the spectrum of J₂/z − J₁, which is 2·sin π(frequency − turn).
func (p *pencil) applyShift(columns linalg.Matrix, axis, firstLine int) {
	run := 1 // of entries that share a frequency along the axis
	for _, length := range p.shape[axis+1:] {
		run *= length
	}
	points := p.shape[axis]
	first := 0
	if axis == longAxis {
		first = firstLine
	}
	for q, path := range p.paths {
		factors := make([]float64, min(points, columns.Rows/run))
		for k := range factors {
			factors[k] = 2 * math.Sin(math.Pi*(float64(first+k)/float64(points)-path[axis]))
		}
		column := columns.Col(q)
		for i := range column {
			column[i] *= factors[i/run%len(factors)]
		}
	}
}

// spectra are those of the paths over a block, as the kernels along each axis.
type spectra [axes]linalg.Matrix

func (s *slice) spectraOver(shape linalg.Shape) (all spectra) {
	for axis, length := range shape {
		all[axis] = s.kernels(axis, length)
	}
	return all
}

// lines returns a column for each path, with the whole panel at each of some frequencies of the long axis.
func (s spectra) lines(first, count int) linalg.Matrix {
	formed := linalg.New(count*s[rowAxis].Rows*s[colAxis].Rows, s[longAxis].Cols)
	for p := range formed.Cols {
		rest := formed.Col(p)
		for _, long := range s[longAxis].Col(p)[first:][:count] {
			for _, row := range s[rowAxis].Col(p) {
				for i, col := range s[colAxis].Col(p) {
					rest[i] = long * row * col
				}
				rest = rest[s[colAxis].Rows:]
			}
		}
	}
	return formed
}

func multiply(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

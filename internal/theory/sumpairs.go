package theory

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// pairsCost is about the multiplications of sumByPairs.
func (p *pencil) pairsCost() float64 {
	count := float64(len(p.paths))
	blocks := float64(p.wanted*(p.wanted+1)) / 2
	return math.Pow(count, 4) * (blocks*(count*count+50) + 3*float64(p.shape[longAxis]))
}

// sumByPairs gives what sumOverGrid does without forming a spectrum. Each of the two factors is a sum of terms that
// are products over the axes, so a sum over all frequencies is a product of three short ones, for each pair of the
// window's terms and each pair of the shifts'. Its cost grows as the sixth power of the paths, so it suits few.
func (p *pencil) sumByPairs(ctx context.Context) linalg.Matrix {
	count := len(p.paths)
	var sums [axes]axisSums
	for axis := range sums {
		sums[axis] = p.axisSums(ctx, axis)
	}
	pairMix := p.pairMix()

	total := linalg.New(axes*count, axes*count)
	spanned := p.spannedAxes()
	for place, a := range spanned {
		for _, b := range spanned[place:] {
			overAll := p.overAllAxes(sums, a, b)
			byPaths := linalg.Scratch(overAll.Rows, pairMix.Cols)
			linalg.MulInto(ctx, byPaths, overAll, pairMix)
			p.mixWindowTerms(total, byPaths, a, b)
			overAll.Release()
			byPaths.Release()
		}
	}
	for _, each := range sums {
		each.Release()
	}
	return total
}

// pairIndex numbers the pairs i ≤ j.
func pairIndex(i, j int) int {
	low, high := min(i, j), max(i, j)
	return high*(high+1)/2 + low
}

// pairProducts returns the product of each pair of columns, in scratch memory.
func pairProducts(m linalg.Matrix) linalg.Matrix {
	products := linalg.Scratch(m.Rows, pairIndex(0, m.Cols))
	for j := range m.Cols {
		for i := range j + 1 {
			multiply(products.Col(pairIndex(i, j)), m.Col(i), m.Col(j))
		}
	}
	return products
}

// axisSums has the sum over one axis's frequencies for each pair of the window's kernels (a row) and each pair of the
// shifts' (a column). The window has three kernels to a path. Along the axis that is shifted, they are its shortened one
// times 2·sin and 2·cos of π·frequency, from which any path's J₂/z − J₁ is made. Along the others it is the whole one.
type axisSums struct{ linalg.Matrix }

func (p *pencil) axisSums(ctx context.Context, axis int) axisSums {
	count := len(p.paths)
	points := p.shape[axis]
	terms := linalg.New(points, 3*count)
	shortened := p.kernels(axis, p.window[axis]-1)
	for k := range points {
		sin, cos := math.Sincos(math.Pi * float64(k) / float64(points))
		for i := range count {
			terms.Set(k, i, 2*sin*shortened.At(k, i))
			terms.Set(k, count+i, 2*cos*shortened.At(k, i))
		}
	}
	if p.wanted == 1 && axis == longAxis { // no other axis is shifted
		terms = terms.Columns(0, 2*count)
	} else {
		terms.Columns(2*count, count).CopyFrom(p.kernels(axis, p.window[axis]))
	}

	ofWindow := pairProducts(terms)
	ofShifts := pairProducts(p.kernels(axis, p.shifts[axis]))
	defer ofWindow.Release()
	defer ofShifts.Release()
	return axisSums{linalg.TMul(ctx, ofWindow, ofShifts)}
}

// overAllAxes multiplies the axes' sums. It has a row for each term of a shift along a with each of one along b.
func (p *pencil) overAllAxes(sums [axes]axisSums, a, b int) linalg.Matrix {
	count := len(p.paths)
	kernel := func(term, shifted, axis int) int {
		if axis == shifted {
			return term
		}
		return 2*count + term%count
	}
	var rows [][axes]int
	for second := range 2 * count {
		for first := range 2 * count {
			var row [axes]int
			for axis := range row {
				row[axis] = pairIndex(kernel(first, a, axis), kernel(second, b, axis))
			}
			rows = append(rows, row)
		}
	}

	products := linalg.Scratch(len(rows), sums[longAxis].Cols)
	for pair := range products.Cols {
		long, row, col := sums[longAxis].Col(pair), sums[rowAxis].Col(pair), sums[colAxis].Col(pair)
		column := products.Col(pair)
		for i, at := range rows {
			column[i] = long[at[longAxis]] * row[at[rowAxis]] * col[at[colAxis]]
		}
	}
	return products
}

// pairMix turns pairs of the shifts' kernels (a row each) into pairs of paths (a column each).
func (p *pencil) pairMix() linalg.Matrix {
	count := len(p.paths)
	mix := linalg.New(pairIndex(0, count), pairIndex(0, count))
	for q := range count {
		for first := range q + 1 {
			column := mix.Col(pairIndex(first, q))
			for j := range count {
				for i := range count {
					column[pairIndex(i, j)] += p.coherence(i, j) * p.shiftMix.At(i, first) * p.shiftMix.At(j, q)
				}
			}
		}
	}
	return mix
}

// mixWindowTerms fills in the covariances of shifts along a with shifts along b.
func (p *pencil) mixWindowTerms(total, byPaths linalg.Matrix, a, b int) {
	count := len(p.paths)
	alongA, alongB := p.termWeights(a), p.termWeights(b)
	for q := range count {
		for first := range count {
			terms := byPaths.Col(pairIndex(first, q))
			firstWeights := alongA.Col(first)
			sum := 0.0
			for second, weight := range alongB.Col(q) {
				for i, term := range terms[second*2*count:][:2*count] {
					sum += weight * term * firstWeights[i]
				}
			}
			total.Set(a*count+first, b*count+q, sum)
			total.Set(b*count+q, a*count+first, sum)
		}
	}
}

// termWeights has a column for each path, by sin π(f − turn) = sin πf·cos π·turn − cos πf·sin π·turn.
func (p *pencil) termWeights(axis int) linalg.Matrix {
	count := len(p.paths)
	weights := linalg.New(2*count, count)
	for q, path := range p.paths {
		sin, cos := math.Sincos(math.Pi * path[axis])
		for i, mix := range p.windowMix[axis].Col(q) {
			weights.Set(i, q, cos*mix)
			weights.Set(count+i, q, -sin*mix)
		}
	}
	return weights
}

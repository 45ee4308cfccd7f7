package fisher

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// Basis is the response of some paths on a layout, at unit gain. Each is the outer product of
// a response on the antennas and one on the points, so no matrix of paths × entries is ever formed.
// It is not safe for concurrent use.
type Basis struct {
	layout Layout
	panel  linalg.CMatrix // paths × antennas
	waves  linalg.CMatrix // paths × points
	// The plain products of each, which Gram and Normal share. They are computed on first use.
	panelProducts, waveProducts products
}

// Basis evaluates the paths. Their gains are not read.
func (l Layout) Basis(paths []Path) *Basis {
	return &Basis{layout: l, panel: l.panel(paths), waves: l.waves(paths)}
}

// Release hands the memory of a basis that will not be used again to the next one.
func (b *Basis) Release() {
	b.panel.Release()
	b.waves.Release()
	if b.waveProducts.Data != nil {
		b.panelProducts.Release()
		b.waveProducts.Release()
	}
}

func (l Layout) panel(paths []Path) linalg.CMatrix {
	panel := linalg.ScratchC(len(paths), l.Antennas())
	for p, path := range paths {
		across := linalg.Phasor(path.Step[U])
		down := linalg.Phasor(path.Step[V])
		rowStart := linalg.Phasor(-path.Step[U]*half(l.Cols) - path.Step[V]*half(l.Rows))
		for row := range l.Rows {
			z := rowStart
			for antenna := row * l.Cols; antenna < (row+1)*l.Cols; antenna++ {
				panel.Set(p, antenna, linalg.Scaled(Weight(l.AntennaWeights, antenna), z))
				z *= across
			}
			rowStart *= down
		}
	}
	return panel
}

// waves steps each phasor from one time to the next. Evenly spaced times share one step, which spares most sines.
func (l Layout) waves(paths []Path) linalg.CMatrix {
	waves := linalg.ScratchC(len(paths), l.Points())
	phasors := make([]complex128, len(paths))
	steps := make([]complex128, len(paths))
	dopplers := make([]float64, len(paths)) // on the tone
	for k, tone := range l.Tones {
		for p, path := range paths {
			dopplers[p] = path.Step[Doppler] + l.Drift(path)*tone
			phasor := linalg.Phasor(dopplers[p]*l.Times[0] + path.Step[Delay]*tone)
			phasors[p] = linalg.Scaled(Weight(l.ToneWeights, k), phasor)
		}
		gap := math.NaN()
		for t, time := range l.Times {
			column := waves.Col(k*len(l.Times) + t)
			copy(column, phasors)
			if scale := Weight(l.TimeWeights, t); scale != 1 {
				linalg.Scale(scale, linalg.Floats(column))
			}
			if t+1 == len(l.Times) {
				break
			}
			if l.Times[t+1]-time != gap {
				gap = l.Times[t+1] - time
				for p, doppler := range dopplers {
					steps[p] = linalg.Phasor(doppler * gap)
				}
			}
			for p, step := range steps {
				phasors[p] *= step
			}
		}
	}
	return waves
}

// Add adds sign times the paths' channel to data.
func (b *Basis) Add(ctx context.Context, data linalg.CMatrix, sign float64, paths []Path) {
	// Each path has two real columns, for the real and the imaginary part of its waves.
	steering := linalg.Scratch(2*data.Rows, 2*len(paths))
	defer steering.Release()
	for p, path := range paths {
		plain, turned := steering.Col(2*p), steering.Col(2*p+1)
		for antenna := range b.panel.Cols {
			response := b.panel.At(p, antenna)
			for port, gain := range path.Gains {
				z := gain * response
				row := port*b.panel.Cols + antenna
				plain[2*row], plain[2*row+1] = real(z), imag(z)
				turned[2*row], turned[2*row+1] = -imag(z), real(z)
			}
		}
	}
	linalg.MulAdd(ctx, data.Real(), sign, steering, b.waves.Real())
}

// byAntenna returns the rows of data × paths: the terms of each path's inner product with data, summed over the points.
func (b *Basis) byAntenna(ctx context.Context, data linalg.CMatrix) linalg.CMatrix {
	products := linalg.Scratch(2*data.Rows, 2*b.waves.Rows)
	defer products.Release()
	linalg.MulTInto(ctx, products, data.Real(), b.waves.Real())
	terms := linalg.ScratchC(data.Rows, b.waves.Rows)
	for p := range terms.Cols {
		byRe, byIm := products.Col(2*p), products.Col(2*p+1)
		own := terms.Col(p)
		for antenna := range b.panel.Cols {
			weight := cmplx.Conj(b.panel.At(p, antenna))
			for row := antenna; row < len(own); row += b.panel.Cols {
				own[row] = weight * timesConjugate(byRe, byIm, row)
			}
		}
	}
	return terms
}

// timesConjugate returns Σ a[i]·conj(b) from the real products of a, interleaved, with the two parts of b.
func timesConjugate(byRe, byIm []float64, i int) complex128 {
	return complex(byRe[2*i]+byIm[2*i+1], byRe[2*i+1]-byIm[2*i])
}

// beams returns paths × points: data seen through each path's beam, times the conjugate
// of its slope, and summed over the ports.
func (b *Basis) beams(ctx context.Context, data linalg.CMatrix, paths []Path) linalg.CMatrix {
	adjoint := linalg.Scratch(2*len(paths), 2*data.Rows)
	defer adjoint.Release()
	for row := range data.Rows {
		port, antenna := row/b.panel.Cols, row%b.panel.Cols
		plain, turned := adjoint.Col(2*row), adjoint.Col(2*row+1)
		for p, response := range b.panel.Col(antenna) {
			z := slope(paths[p].Gains[port]) * response
			plain[2*p], plain[2*p+1] = real(z), -imag(z)
			turned[2*p], turned[2*p+1] = imag(z), real(z)
		}
	}
	beams := linalg.ScratchC(b.waves.Rows, b.waves.Cols)
	linalg.MulInto(ctx, beams.Real(), adjoint, data.Real())
	return beams
}

// weightedSums returns, for each list of weights over the points, each path's Re Σ weight·conj(wave)·beam.
func (b *Basis) weightedSums(beams linalg.CMatrix, weights ...[]float64) [][]float64 {
	sums := make([][]float64, len(weights))
	for i := range sums {
		sums[i] = make([]float64, beams.Rows)
	}
	terms := make([]float64, beams.Rows)
	for point := range beams.Cols {
		waves := b.waves.Col(point)
		for p, beam := range beams.Col(point) {
			terms[p] = real(waves[p])*real(beam) + imag(waves[p])*imag(beam)
		}
		for i, sum := range sums {
			linalg.Axpy(weights[i][point], terms, sum)
		}
	}
	return sums
}

// Matched returns paths × ports: their inner products with data.
func (b *Basis) Matched(ctx context.Context, data linalg.CMatrix) linalg.CMatrix {
	terms := b.byAntenna(ctx, data)
	defer terms.Release()
	matched := linalg.NewC(terms.Cols, terms.Rows/b.panel.Cols)
	for p := range matched.Rows {
		for port := range matched.Cols {
			var sum complex128
			for _, term := range terms.Col(p)[port*b.panel.Cols:][:b.panel.Cols] {
				sum += term
			}
			matched.Set(p, port, sum)
		}
	}
	return matched
}

// Gradient returns that of the paths at a residual.
func (b *Basis) Gradient(ctx context.Context, residual linalg.CMatrix, paths []Path) Gradient {
	g := Gradient{make([]float64, Axes*len(paths)), linalg.NewC(len(paths), portsOf(paths))}
	beams := b.beams(ctx, residual, paths)
	defer beams.Release()
	points := b.layout.pointCoordinates()
	byPoints := b.weightedSums(beams, points.x, points.y)

	antennas := b.layout.antennaCoordinates()
	terms := b.byAntenna(ctx, residual)
	defer terms.Release()
	for p, path := range paths {
		steps := g.Steps[Axes*p:]
		steps[Doppler] = byPoints[0][p]
		steps[Delay] = byPoints[1][p]
		for port, gain := range path.Gains {
			var matched, byCol, byRow complex128
			for antenna, term := range terms.Col(p)[port*b.panel.Cols:][:b.panel.Cols] {
				matched += term
				byCol += linalg.Scaled(antennas.x[antenna], term)
				byRow += linalg.Scaled(antennas.y[antenna], term)
			}
			g.Gains.Set(p, port, matched)
			steps[U] += real(cmplx.Conj(slope(gain)) * byCol)
			steps[V] += real(cmplx.Conj(slope(gain)) * byRow)
		}
	}
	return g
}

// Drift is what a residual says about one path's drift, taken alone: the phase lacks
// Missing·t·k cycles, and a change of 1 in that factor would change the channel by Energy.
type Drift struct{ Missing, Energy float64 }

// Drifts measures each path's.
func (b *Basis) Drifts(ctx context.Context, residual linalg.CMatrix, paths []Path) []Drift {
	l := b.layout
	factors := make([]float64, l.Points())
	unitEnergy := 0.0
	for point := range factors {
		k, t := point/len(l.Times), point%len(l.Times)
		factors[point] = l.Tones[k] * l.Times[t]
		weighted := 2 * math.Pi * factors[point] * Weight(l.ToneWeights, k) * Weight(l.TimeWeights, t)
		unitEnergy += weighted * weighted
	}
	unitEnergy *= sumOfSquares(l.AntennaWeights, l.Antennas())

	beams := b.beams(ctx, residual, paths)
	defer beams.Release()
	drifts := make([]Drift, len(paths))
	for p, moment := range b.weightedSums(beams, factors)[0] {
		if energy := paths[p].Power() * unitEnergy; energy > 0 {
			drifts[p] = Drift{Missing: moment / energy, Energy: energy}
		}
	}
	return drifts
}

// Bend returns the change of the channel, to first order, if each path's drift grows by that much.
func (b *Basis) Bend(ctx context.Context, paths []Path, changes []float64) linalg.CMatrix {
	l := b.layout
	bent := make([]Path, len(paths))
	for p, path := range paths {
		for _, gain := range path.Gains {
			bent[p].Gains = append(bent[p].Gains, linalg.Scaled(changes[p], slope(gain)))
		}
	}
	bend := linalg.NewC(portsOf(paths)*l.Antennas(), l.Points())
	b.Add(ctx, bend, 1, bent)
	for point := range bend.Cols {
		linalg.Scale(l.Tones[point/len(l.Times)]*l.Times[point%len(l.Times)], linalg.Floats(bend.Col(point)))
	}
	return bend
}

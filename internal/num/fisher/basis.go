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
		for antenna := range data.Rows {
			z := path.Gain * b.panel.At(p, antenna)
			plain[2*antenna], plain[2*antenna+1] = real(z), imag(z)
			turned[2*antenna], turned[2*antenna+1] = -imag(z), real(z)
		}
	}
	linalg.MulAdd(ctx, data.Real(), sign, steering, b.waves.Real())
}

// byAntenna returns antennas × paths: the terms of each path's inner product with data, summed over the points.
func (b *Basis) byAntenna(ctx context.Context, data linalg.CMatrix) linalg.CMatrix {
	products := linalg.Scratch(2*data.Rows, 2*b.waves.Rows)
	defer products.Release()
	linalg.MulTInto(ctx, products, data.Real(), b.waves.Real())
	terms := linalg.ScratchC(data.Rows, b.waves.Rows)
	for p := range terms.Cols {
		byRe, byIm := products.Col(2*p), products.Col(2*p+1)
		for antenna := range terms.Rows {
			terms.Set(antenna, p, cmplx.Conj(b.panel.At(p, antenna))*timesConjugate(byRe, byIm, antenna))
		}
	}
	return terms
}

// timesConjugate returns Σ a[i]·conj(b) from the real products of a, interleaved, with the two parts of b.
func timesConjugate(byRe, byIm []float64, i int) complex128 {
	return complex(byRe[2*i]+byIm[2*i+1], byRe[2*i+1]-byIm[2*i])
}

// beams returns paths × points: data seen through each path's beam.
func (b *Basis) beams(ctx context.Context, data linalg.CMatrix) linalg.CMatrix {
	adjoint := linalg.Scratch(2*b.panel.Rows, 2*b.panel.Cols)
	defer adjoint.Release()
	for antenna := range b.panel.Cols {
		plain, turned := adjoint.Col(2*antenna), adjoint.Col(2*antenna+1)
		for p, z := range b.panel.Col(antenna) {
			plain[2*p], plain[2*p+1] = real(z), -imag(z)
			turned[2*p], turned[2*p+1] = imag(z), real(z)
		}
	}
	beams := linalg.ScratchC(b.waves.Rows, b.waves.Cols)
	linalg.MulInto(ctx, beams.Real(), adjoint, data.Real())
	return beams
}

// Matched returns each path's inner product with data.
func (b *Basis) Matched(ctx context.Context, data linalg.CMatrix) []complex128 {
	terms := b.byAntenna(ctx, data)
	defer terms.Release()
	matched := make([]complex128, terms.Cols)
	for p := range matched {
		for _, term := range terms.Col(p) {
			matched[p] += term
		}
	}
	return matched
}

// Gradient returns Re(Jᴴ·data), for the Jacobian J of the channel by the paths' Params.
func (b *Basis) Gradient(ctx context.Context, data linalg.CMatrix, paths []Path) []float64 {
	moments := make([][Axes]complex128, len(paths))
	points := b.layout.pointCoordinates()
	beams := b.beams(ctx, data)
	defer beams.Release()
	for point := range beams.Cols {
		waves := b.waves.Col(point)
		time, tone := points.x[point], points.y[point]
		for p, beam := range beams.Col(point) {
			term := cmplx.Conj(waves[p]) * beam
			moments[p][Doppler] += linalg.Scaled(time, term)
			moments[p][Delay] += linalg.Scaled(tone, term)
		}
	}

	antennas := b.layout.antennaCoordinates()
	terms := b.byAntenna(ctx, data)
	defer terms.Release()
	gradient := make([]float64, 0, Params*len(paths))
	for p, path := range paths {
		var matched complex128
		for antenna, term := range terms.Col(p) {
			matched += term
			moments[p][U] += linalg.Scaled(antennas.x[antenna], term)
			moments[p][V] += linalg.Scaled(antennas.y[antenna], term)
		}
		gradient = append(gradient, real(matched), imag(matched))
		for _, moment := range moments[p] {
			gradient = append(gradient, real(cmplx.Conj(path.slope())*moment))
		}
	}
	return gradient
}

// slope is the derivative of a path by its phase in cycles, over its response at unit gain.
func (p Path) slope() complex128 { return complex(0, 2*math.Pi) * p.Gain }

// Drift is what a residual says about one path's drift, taken alone: the phase lacks
// Missing·t·k cycles, and a change of 1 in that factor would change the channel by Energy.
type Drift struct{ Missing, Energy float64 }

// Drifts measures each path's.
func (b *Basis) Drifts(ctx context.Context, residual linalg.CMatrix, paths []Path) []Drift {
	l := b.layout
	beams := b.beams(ctx, residual)
	defer beams.Release()
	moments := make([]complex128, len(paths))
	unitEnergy := 0.0
	for point := range beams.Cols {
		k, t := point/len(l.Times), point%len(l.Times)
		factor := l.Tones[k] * l.Times[t]
		weighted := factor * Weight(l.ToneWeights, k) * Weight(l.TimeWeights, t)
		unitEnergy += weighted * weighted
		waves := b.waves.Col(point)
		for p, beam := range beams.Col(point) {
			moments[p] += linalg.Scaled(factor, cmplx.Conj(waves[p])*beam)
		}
	}
	unitEnergy *= sumOfSquares(l.AntennaWeights, l.Antennas())

	drifts := make([]Drift, len(paths))
	for p, path := range paths {
		energy := linalg.Abs2(path.slope()) * unitEnergy
		if energy > 0 {
			drifts[p] = Drift{Missing: real(cmplx.Conj(path.slope())*moments[p]) / energy, Energy: energy}
		}
	}
	return drifts
}

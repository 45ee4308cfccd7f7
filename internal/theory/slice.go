package theory

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
)

// slice is the part of the CSI that one pencil reads: a sample, or a subcarrier's history.
//
// A covariance of a slice is in cycles², and has a row for each path along the long axis, then the rows and the columns.
type slice struct {
	shape      linalg.Shape
	paths      []turns
	gains      [][]complex128 // by port and path, at the middle of the slice
	noisePower float64
	// wanted is how many of the axes, from the first, the estimator takes from this slice.
	wanted int
}

// coherence returns Re Σ conj(g_p)·g_q over the ports. The mirrored columns of (41) cancel the imaginary part.
func (s *slice) coherence(p, q int) (sum float64) {
	for _, gains := range s.gains {
		sum += real(gains[p])*real(gains[q]) + imag(gains[p])*imag(gains[q])
	}
	return sum
}

// spannedAxes returns the wanted axes along which a path can turn.
func (s *slice) spannedAxes() (spanned []int) {
	for axis, length := range s.shape[:s.wanted] {
		if length > 1 {
			spanned = append(spanned, axis)
		}
	}
	return spanned
}

// pencil is a slice's noise-free matrix A·Bᵀ under one window. Column p of A is path p over the window,
// and column p of B is its gain times path p over the window's shifts.
//
// To first order, noise N turns path p along an axis by Im Σ w·N cycles, where 2π·w is the convolution of
// row p of (J₁A)⁺·(J₂/z_p − J₁) with column p of B̄·(Re BᵀB̄)⁻¹. J₁ and J₂ drop the window's last and first slice
// along that axis. The covariances sum products of the two factors' spectra, which are made of Dirichlet kernels.
type pencil struct {
	*slice
	window, shifts linalg.Shape
	overShifts     linalg.Matrix // Re BᵀB̄
	// windowMix holds (J₁A)ᴴ(J₁A) inverted for each spanned axis, and shiftMix overShifts inverted.
	windowMix [axes]linalg.Matrix
	shiftMix  linalg.Matrix
}

// scatter is what noise does to one pencil.
type scatter struct {
	// spare is the degrees of freedom that the paths leave to show the noise.
	spare int
	// marginDB is the weakest path's singular value over σ·(√rows + √columns), about the largest that noise gives.
	marginDB float64
	// covariance is empty if the margin is too low for it to mean anything.
	covariance linalg.Matrix
	// neglected is about what the second order would add to a variance, as a share of it, along the worst axis.
	neglected float64
}

// pencil returns the slice under a window. ok is false if the paths cannot be told apart in it.
func (s *slice) pencil(ctx context.Context, window linalg.Shape) (p *pencil, ok bool) {
	p = &pencil{slice: s, window: window}
	for axis, length := range s.shape {
		p.shifts[axis] = length - window[axis] + 1
	}
	p.overShifts = gram(s.paths, p.shifts)
	for q := range s.paths {
		for i := range s.paths {
			p.overShifts.Col(q)[i] *= s.coherence(i, q)
		}
	}
	p.shiftMix, ok = inverse(ctx, p.overShifts)
	for _, axis := range s.spannedAxes() {
		shortened := window
		shortened[axis]--
		var solvable bool
		p.windowMix[axis], solvable = inverse(ctx, gram(s.paths, shortened))
		ok = ok && solvable
	}
	return p, ok
}

func (s *slice) scatter(ctx context.Context, window linalg.Shape) scatter {
	p, ok := s.pencil(ctx, window)
	if !ok {
		return scatter{marginDB: math.Inf(-1)}
	}
	count := len(s.paths)
	found := scatter{spare: (window.Size() - count) * (p.columns() - count), marginDB: p.marginDB()}
	if !(found.marginDB >= leastMarginDB) {
		return found
	}
	if p.pairsCost() < p.gridCost() {
		found.covariance = p.sumByPairs(ctx)
	} else {
		found.covariance = p.sumOverGrid(ctx)
	}
	// Parseval's theorem gives the 1/size. Im takes half of the noise's power.
	linalg.Scale(s.noisePower/2/(4*math.Pi*math.Pi)/float64(s.shape.Size()), found.covariance.Data)
	for _, axis := range s.spannedAxes() {
		found.neglected = max(found.neglected, p.secondOrder(block(found.covariance, count, axis, axis), axis))
	}
	return found
}

// columns counts those of the real matrix, which has each shift of each port forward and mirrored.
func (p *pencil) columns() int { return 2 * len(p.gains) * p.shifts.Size() }

// secondOrder estimates the share that noise times noise adds to the variances along an axis. It is large where
// the window or its shifts are short, since the first order then reads only the two ends of the axis.
func (p *pencil) secondOrder(covariance linalg.Matrix, axis int) float64 {
	// The terms' sizes are known only up to these factors, which were fitted to 250 random scenarios of 120 draws.
	const ofBias, ofProducts = 0.1, 0.25
	steps := float64(p.window[axis] - 1)
	shifts := float64(p.shifts[axis])
	windowEntries := float64(p.window.Size()/p.window[axis]) * steps
	var variance, added float64
	for q := range p.paths {
		// These are the noise's shares of the path's left and right singular vector.
		perEntry := p.noisePower * p.shiftMix.At(q, q) * p.windowMix[axis].At(q, q)
		leftNoise := perEntry * windowEntries
		rightNoise := perEntry * float64(len(p.gains)*p.shifts.Size())

		biasCycles := leftNoise / shifts / (2 * math.Pi) // of least squares, whose two sides are both noisy
		productsShare := leftNoise*steps/shifts + rightNoise*shifts/steps
		variance += covariance.At(q, q)
		added += ofBias*biasCycles*biasCycles + ofProducts*productsShare*covariance.At(q, q)
	}
	return added / variance
}

// marginDB uses that the real matrix's squared singular values are the eigenvalues of AᴴA·2·Re BᵀB̄.
func (p *pencil) marginDB() float64 {
	count := len(p.paths)
	var overWindow mat.Cholesky
	if !overWindow.Factorize(symmetric(gram(p.paths, p.window))) {
		return math.Inf(-1)
	}
	var half, product mat.Dense
	half.Mul(symmetric(p.overShifts), overWindow.RawU().T())
	product.Mul(overWindow.RawU(), &half)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(count, product.RawMatrix().Data), false) {
		return math.Inf(-1)
	}
	weakest := 2 * max(0, eigen.RawValues()[0])
	edge := math.Sqrt(float64(p.window.Size())) + math.Sqrt(float64(p.columns()))
	return stats.Decibels(weakest / (p.noisePower * edge * edge))
}

func symmetric(m linalg.Matrix) *mat.SymDense {
	var s mat.SymDense
	s.SetRawSymmetric(blas64.Symmetric{N: m.Rows, Stride: m.Stride, Data: m.Data, Uplo: blas.Upper})
	return &s
}

// kernels returns each path's spectrum along an axis, as a column, if it is cut to that length.
// The rows are the frequencies 0, 1/N, 2/N … for an axis of N points.
func (s *slice) kernels(axis, length int) linalg.Matrix {
	points := s.shape[axis]
	spectra := linalg.New(points, len(s.paths))
	for p, path := range s.paths {
		// The two sines of the kernel advance by turning phasors, at a tenth of the cost of calling Sin.
		above := linalg.Phasor(-float64(length) * path[axis] / 2)
		below := linalg.Phasor(-path[axis] / 2)
		aboveStep := linalg.Phasor(float64(length) / float64(2*points))
		belowStep := linalg.Phasor(1 / float64(2*points))
		column := spectra.Col(p)
		for k := range column {
			const nearPole = 1e-4 // where the phasors' rounding would show
			if math.Abs(imag(below)) > nearPole {
				column[k] = imag(above) / imag(below)
			} else {
				column[k] = wave.Dirichlet(float64(k)/float64(points)-path[axis], length)
			}
			above *= aboveStep
			below *= belowStep
		}
	}
	return spectra
}

// bound returns the Cramér–Rao bound of the slice alone, with unknown gains, as a covariance.
func (s *slice) bound(ctx context.Context) linalg.Matrix {
	count := len(s.paths)
	// Against a path's ramp j·n, a path's product is real too.
	ramps := linalg.New(axes*count, axes*count)
	againstPaths := linalg.New(count, axes*count)
	for q, second := range s.paths {
		for p, first := range s.paths {
			o := overlapOf(first, second, s.shape)
			for b := range axes {
				againstPaths.Set(p, b*count+q, -imag(o.with(noRamp, b)))
				for a := range axes {
					ramps.Set(a*count+p, b*count+q, real(o.with(a, b)))
				}
			}
		}
	}
	unmixing, _ := inverse(ctx, gram(s.paths, s.shape))
	linalg.MulAdd(ctx, ramps, -1, againstPaths.Transposed(), linalg.Mul(ctx, unmixing, againstPaths))

	information := ramps
	for col := range ramps.Cols {
		for row := range ramps.Rows {
			weight := 8 * math.Pi * math.Pi / s.noisePower * s.coherence(row%count, col%count)
			information.Set(row, col, weight*ramps.At(row, col))
		}
	}
	covariance, _ := inverse(ctx, information) // an axis of length 1 is left out, and gets 0
	return covariance
}

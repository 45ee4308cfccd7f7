package theory

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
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
	// windowMix holds (J₁A)ᴴ(J₁A) inverted for each spanned axis, and shiftMix (Re BᵀB̄)⁻¹.
	windowMix [axes]linalg.Matrix
	shiftMix  linalg.Matrix
}

// scatter is what noise does to one pencil.
type scatter struct {
	// marginDB is the weakest path's singular value over σ·(√rows + √columns), about the largest that noise gives.
	marginDB float64
	// covariance is empty if the margin is too low for it to mean anything.
	covariance linalg.Matrix
}

func (s *slice) scatter(ctx context.Context, window linalg.Shape) scatter {
	p := pencil{slice: s, window: window}
	for axis, length := range s.shape {
		p.shifts[axis] = length - window[axis] + 1
	}
	overShifts := gram(s.paths, p.shifts)
	for q := range s.paths {
		for i := range s.paths {
			overShifts.Set(i, q, overShifts.At(i, q)*s.coherence(i, q))
		}
	}
	found := scatter{marginDB: p.marginDB(overShifts)}
	if !(found.marginDB >= LeastMarginDB) {
		return found
	}

	var solvable bool
	p.shiftMix, solvable = inverse(ctx, overShifts)
	for _, axis := range s.spannedAxes() {
		shortened := window
		shortened[axis]--
		var ok bool
		p.windowMix[axis], ok = inverse(ctx, gram(s.paths, shortened))
		solvable = solvable && ok
	}
	if !solvable {
		return scatter{marginDB: math.Inf(-1)}
	}

	if p.pairsCost() < p.gridCost() {
		found.covariance = p.sumByPairs(ctx)
	} else {
		found.covariance = p.sumOverGrid(ctx)
	}
	// Parseval's theorem gives the 1/size. Im takes half of the noise's power.
	linalg.Scale(s.noisePower/2/(4*math.Pi*math.Pi)/float64(s.shape.Size()), found.covariance.Data)
	return found
}

// marginDB uses that the real matrix's squared singular values are the eigenvalues of AᴴA·2·Re BᵀB̄.
func (p *pencil) marginDB(overShifts linalg.Matrix) float64 {
	count := len(p.paths)
	var overWindow mat.Cholesky
	if !overWindow.Factorize(mat.NewSymDense(count, gram(p.paths, p.window).Data)) {
		return math.Inf(-1)
	}
	var product mat.Dense
	product.Product(overWindow.RawU(), mat.NewDense(count, count, overShifts.Data), overWindow.RawU().T())
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(count, product.RawMatrix().Data), false) {
		return math.Inf(-1)
	}
	weakest := 2 * max(0, eigen.RawValues()[0])
	edge := math.Sqrt(float64(p.window.Size())) + math.Sqrt(float64(2*len(p.gains)*p.shifts.Size()))
	return stats.Decibels(weakest / (p.noisePower * edge * edge))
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
				column[k] = dirichlet(float64(k)/float64(points)-path[axis], length)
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

package fisher

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// Blocks is a symmetric matrix over the real unknowns of some paths: Re(JᴴJ), for the Jacobian J of the channel, or
// a covariance. The unknowns are the steps, as [path][axis], and the two parts of each gain, as [port][path][part].
// No port's channel depends on another's gains, so the matrix needs only these parts.
type Blocks struct {
	Steps linalg.Matrix // steps × steps
	Cross linalg.Matrix // steps × gains
	// Gains is one port's gains × the same. A normal matrix has that block for every port, and a covariance their sum.
	Gains linalg.Matrix
}

// NewNormal returns room for a normal matrix in scratch memory, for SetPair to fill. Only the lower halves
// of its Steps and Gains are used.
func NewNormal(paths []Path) Blocks {
	steps := Axes * len(paths)
	gains := 2 * len(paths)
	return Blocks{linalg.Scratch(steps, steps), linalg.Scratch(steps, gains*portsOf(paths)), linalg.Scratch(gains, gains)}
}

// Release gives back the memory of a normal matrix.
func (n Blocks) Release() {
	n.Steps.Release()
	n.Cross.Release()
	n.Gains.Release()
}

// Moments holds Σ conj(first path)·(second path) at unit gain, weighted by the powers of two coordinates: the factors
// of U and V over the antennas, or those of Doppler and Delay over the points. An inner product of two paths, or of
// their derivatives, is one over the antennas times one over the points.
type Moments struct{ One, X, Y, XX, XY, YY complex128 }

// SetPair fills in what belongs to the paths p ≥ q of a normal matrix, from the moments with p as the first.
func (n Blocks) SetPair(paths []Path, p, q int, panel, points *Moments) {
	setProduct(n.Gains, p, q, panel.One*points.One)

	once := [Axes]complex128{
		U: panel.X * points.One, V: panel.Y * points.One, Doppler: panel.One * points.X, Delay: panel.One * points.Y,
	}
	var slopes complex128 // Σ conj(p's slope)·(q's slope) over the ports
	for port, gain := range paths[p].Gains {
		left := cmplx.Conj(slope(gain))
		right := slope(paths[q].Gains[port])
		slopes += left * right
		// Rows are the steps of one path, and columns the two parts of the other's gain.
		ofP := n.Cross.Data[Axes*p+(port*n.Gains.Cols+2*q)*n.Cross.Stride:]
		ofQ := n.Cross.Data[Axes*q+(port*n.Gains.Cols+2*p)*n.Cross.Stride:]
		for axis, moment := range once {
			below, above := left*moment, right*moment
			ofP[axis], ofP[axis+n.Cross.Stride] = real(below), -imag(below)
			ofQ[axis], ofQ[axis+n.Cross.Stride] = real(above), imag(above)
		}
	}

	block := n.Steps.Data[Axes*p+Axes*q*n.Steps.Stride:]
	twice := func(first, second int, a, b complex128) {
		value := real(a)*real(b) - imag(a)*imag(b)
		block[first+second*n.Steps.Stride] = value
		block[second+first*n.Steps.Stride] = value
	}
	twice(U, U, slopes*points.One, panel.XX)
	twice(U, V, slopes*points.One, panel.XY)
	twice(V, V, slopes*points.One, panel.YY)
	twice(U, Doppler, slopes*panel.X, points.X)
	twice(U, Delay, slopes*panel.X, points.Y)
	twice(V, Doppler, slopes*panel.Y, points.X)
	twice(V, Delay, slopes*panel.Y, points.Y)
	twice(Doppler, Doppler, slopes*panel.One, points.XX)
	twice(Doppler, Delay, slopes*panel.One, points.XY)
	twice(Delay, Delay, slopes*panel.One, points.YY)
}

// setProduct sets element (p, q) of a complex matrix that is embedded in a real one.
func setProduct(m linalg.Matrix, p, q int, z complex128) {
	block := m.Data[2*p+2*q*m.Stride:]
	block[0], block[1] = real(z), imag(z)
	block[m.Stride], block[m.Stride+1] = -imag(z), real(z)
}

// slope is the derivative of a path by its phase in cycles, over its response at unit gain.
func slope(gain complex128) complex128 { return complex(-2*math.Pi*imag(gain), 2*math.Pi*real(gain)) }

// Reduced is a normal matrix with the gains projected out, as in Golub and Pereyra's variable projection.
// It has the same size for any number of ports.
type Reduced struct {
	Steps    linalg.Matrix   // the lower half of the Schur complement
	gains    linalg.Cholesky // L, of one port's block
	whitened linalg.Matrix   // the cross block, each port's times L⁻ᵀ
	perPort  int             // real unknowns
}

// Reduce adds a ridge to the gains of a normal matrix and eliminates them, in the matrix's own memory.
func (n Blocks) Reduce(ctx context.Context, ridge float64) Reduced {
	r := Reduced{Steps: n.Steps, gains: linalg.FactorCholesky(ctx, n.Gains, ridge), whitened: n.Cross, perPort: n.Gains.Cols}
	for first := 0; first < n.Cross.Cols; first += r.perPort {
		r.gains.Whiten(ctx, n.Cross.Columns(first, r.perPort))
	}
	explained := linalg.Scratch(n.Steps.Rows, n.Steps.Cols)
	defer explained.Release()
	linalg.LowerGramInto(ctx, explained, r.whitened, nil)
	for j := range n.Steps.Cols {
		linalg.Axpy(-1, explained.Col(j)[j:], n.Steps.Col(j)[j:])
	}
	return r
}

// Gradient is Re(Jᴴ·residual): half the negative gradient of the residual's energy.
type Gradient struct {
	Steps []float64
	Gains linalg.CMatrix // paths × ports
}

// Project returns the gradient by the steps if the gains follow them, and the energy that
// the gains would save alone. It overwrites g.
func (r Reduced) Project(g Gradient) (steps []float64, savedByGains float64) {
	gains := linalg.Floats(g.Gains.Data)
	for first := 0; first < len(gains); first += r.perPort {
		r.gains.SolveLower(gains[first:][:r.perPort])
	}
	for j, gain := range gains {
		linalg.Axpy(-gain, r.whitened.Col(j), g.Steps)
	}
	return g.Steps, linalg.Dot(gains, gains)
}

// Covariance returns noisePower/2 times the inverse of the whole normal matrix, for the gains of the first few ports.
// It overwrites r. An unknown that the others hide gets zeros.
func (r Reduced) Covariance(ctx context.Context, noisePower float64, ports int) Blocks {
	// The covariance is F·Fᵀ for a triangular F, which loses fewer digits than products of its blocks would.
	steps := linalg.FactorCholesky(ctx, r.Steps, 0).InverseTransposed(ctx)
	alone := r.gains.InverseTransposed(ctx) // the gains' factor if the steps were known
	c := Blocks{linalg.New(steps.Rows, steps.Rows), linalg.New(steps.Rows, ports*r.perPort), linalg.New(r.perPort, r.perPort)}
	linalg.LowerGramInto(ctx, c.Steps, steps, nil)
	linalg.MirrorLower(c.Steps)
	linalg.Scale(noisePower/2, c.Steps.Data)
	linalg.MulAddT(ctx, c.Gains, float64(ports)*noisePower/2, alone, alone)
	for first := 0; first < c.Cross.Cols; first += r.perPort {
		bySteps := linalg.Mul(ctx, alone, linalg.TMul(ctx, r.whitened.Columns(first, r.perPort), steps))
		linalg.MulAddT(ctx, c.Gains, noisePower/2, bySteps, bySteps)
		linalg.MulAddT(ctx, c.Cross.Columns(first, r.perPort), -noisePower/2, steps, bySteps)
	}
	return c
}

// GainVariance returns that of one path's gain in a covariance, summed over the ports.
func (c Blocks) GainVariance(path int) float64 {
	return c.Gains.At(2*path, 2*path) + c.Gains.At(2*path+1, 2*path+1)
}

// Variance returns the expected energy of the channel's error on a normal matrix's points and ports,
// to first order: tr(normal·covariance).
func Variance(normal, covariance Blocks) float64 {
	energy := traceOfProduct(normal.Steps, covariance.Steps) + traceOfProduct(normal.Gains, covariance.Gains)
	for j := range normal.Cross.Cols {
		energy += 2 * linalg.Dot(normal.Cross.Col(j), covariance.Cross.Col(j))
	}
	return max(0, energy)
}

// traceOfProduct reads the lower halves of two symmetric matrices.
func traceOfProduct(a, b linalg.Matrix) (trace float64) {
	for j := range a.Cols {
		trace += a.At(j, j)*b.At(j, j) + 2*linalg.Dot(a.Col(j)[j+1:], b.Col(j)[j+1:])
	}
	return trace
}

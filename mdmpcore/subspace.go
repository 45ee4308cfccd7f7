package mdmpcore

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

const (
	firstSketch = 16
	sketchStep  = 32
	spareSketch = 8 // columns beyond the order, which see the noise
	// sketchFloats bounds the memory of one sketch (256 MiB), and with it the order on huge grids.
	sketchFloats = 1 << 25
)

// subspace is the leading part of a pencil's SVD.
type subspace struct {
	spectrum
	basis linalg.Matrix // U_s: one column per path
}

// signalSubspace finds U_s with a randomised range finder that grows until it
// meets the noise or the rounding floor. An order of 0 is found from the data.
// The random numbers are the same on every call, so results repeat.
func signalSubspace(ctx context.Context, m *pencilMatrix, order int) (subspace, error) {
	full := min(m.rows, m.cols)
	most := min(full, MaxOrder+2*spareSketch, max(firstSketch, sketchFloats/max(m.rows, m.cols)))
	order = min(order, m.capacity(), most)
	s := sketch{m: m, rng: rand.NewPCG(1, 1)}
	defer s.release()
	for size := max(firstSketch, (order+2*spareSketch-1)&^7); ; size = 2*size + firstSketch {
		if size >= most || order == 0 && 3*size >= full { // a small pencil is taken whole, since it may have little noise to show
			size = most
		}
		s.grow(ctx, size, order)
		last := size == most || order > 0 || s.exhausted()
		if !last && size > firstSketch && s.stillFalling() {
			continue
		}
		passes := 1
		switch {
		case size == full || s.exhausted():
			passes = 0
		case order > 0:
			passes = 3 // the order was not chosen for the gap below it
		}
		q, rotation, found := s.decompose(ctx, passes)
		if err := ctx.Err(); err != nil {
			return subspace{}, err
		}
		found.settle(m, order)
		if last || found.order <= size*3/4-2 {
			return subspace{found, linalg.Mul(ctx, q, rotation.Columns(0, found.order))}, ctx.Err()
		}
	}
}

// sketch is the QR factorisation of G_re·Ω, for a random Ω that gains columns.
type sketch struct {
	m        *pencilMatrix
	rng      *rand.PCG
	qr       linalg.QR
	borrowed []linalg.Matrix
}

func (s *sketch) scratch(rows, cols int) linalg.Matrix {
	s.borrowed = append(s.borrowed, linalg.Scratch(rows, cols))
	return s.borrowed[len(s.borrowed)-1]
}

func (s *sketch) release() {
	for _, m := range s.borrowed {
		m.Release()
	}
}

// grow adds columns up to size, but stops above atLeast once they hold only rounding error.
func (s *sketch) grow(ctx context.Context, size, atLeast int) {
	for s.qr.Cols() < size && (s.qr.Cols() <= atLeast || !s.exhausted()) && ctx.Err() == nil {
		count := min(sketchStep, size-s.qr.Cols())
		omega, y := linalg.Scratch(s.m.cols, count), s.scratch(s.m.rows, count)
		for j := range count {
			column := omega.Col(j)
			for i := range column {
				column[i] = float64(int64(s.rng.Uint64())) * (1.7320508075688772 / (1 << 63)) // uniform, of variance 1
			}
		}
		s.m.times(ctx, y, omega)
		omega.Release()
		s.qr.Append(ctx, y)
	}
}

// missed estimates the energy of G_re outside the sketch's first few columns from the four before end.
func (s *sketch) missed(end int) float64 {
	const probes = 4
	if end < probes {
		return s.m.energy
	}
	sum := 0.0
	for j := end - probes; j < end; j++ {
		sum += s.qr.Residual(j) * s.qr.Residual(j)
	}
	return sum / probes
}

func (s *sketch) exhausted() bool {
	return s.missed(s.qr.Cols()) <= roundingFloor*roundingFloor*s.m.energy
}

// stillFalling reports that the last quarter of the columns took up most of what was left, which noise does not do.
func (s *sketch) stillFalling() bool { return 4*s.missed(s.qr.Cols()) < s.missed(s.qr.Cols()*3/4) }

// decompose sharpens the sketch by power passes and returns U = q·rotation with
// the singular values. Each pass goes through Householder QR: a Gram matrix
// would lose the rays of a cluster, whose values fall to 10⁻¹³ of the first.
func (s *sketch) decompose(ctx context.Context, passes int) (q, rotation linalg.Matrix, found spectrum) {
	size := s.qr.Cols()
	q = s.scratch(s.m.rows, size)
	right := linalg.Scratch(s.m.cols, size)
	defer right.Release()
	s.qr.BasisInto(ctx, q)
	s.m.transposedTimes(ctx, right, q)
	if passes > 0 {
		left, rightBasis := linalg.Scratch(s.m.rows, size), linalg.Scratch(s.m.cols, size)
		defer left.Release()
		defer rightBasis.Release()
		for range passes {
			linalg.FactorQR(ctx, right).BasisInto(ctx, rightBasis)
			s.m.times(ctx, left, rightBasis)
			linalg.FactorQR(ctx, left).BasisInto(ctx, q)
			s.m.transposedTimes(ctx, right, q)
		}
	}
	found.values, rotation = linalg.LeftSVD(ctx, linalg.FactorQR(ctx, right).R().Transposed())
	if size < min(s.m.rows, s.m.cols) {
		found.rest = s.m.energy - linalg.Dot(found.values, found.values)
		if found.rest < 1e-11*s.m.energy { // the subtraction has no digits left
			found.rest = math.Min(s.missed(size), 1e-11*s.m.energy)
		}
	}
	return q, rotation, found
}

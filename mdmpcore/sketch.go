package mdmpcore

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// probes is how many columns of a sketch are averaged to see what it has missed.
const probes = 4

// sketch is the QR factorisation of G_reᵀ·Ω, for a random Ω that gains columns. It spans the leading right singular
// vectors, and U_s is G_re times those. A sketch of the left ones would cost the same, but a random column gives a weak
// path a small share of its length, so rounding would blur that path some 50 times more.
type sketch struct {
	m        *pencilMatrix
	most     int // columns
	rng      *rand.PCG
	qr       linalg.QR
	borrowed []linalg.Matrix
}

func newSketch(m *pencilMatrix) *sketch {
	affordable := max(firstSketch, sketchFloats/max(m.rows, m.cols))
	return &sketch{m: m, most: min(m.rows, m.cols, MaxOrder+2*spareSketch, affordable), rng: rand.NewPCG(1, 1)}
}

func (s *sketch) scratch(rows, cols int) linalg.Matrix {
	m := linalg.Scratch(rows, cols)
	s.borrowed = append(s.borrowed, m)
	return m
}

func (s *sketch) release() {
	for _, m := range s.borrowed {
		m.Release()
	}
}

// grow adds columns up to size, but stops above atLeast once they hold only rounding error.
func (s *sketch) grow(ctx context.Context, size, atLeast int) {
	const step = 32
	for s.qr.Cols() < size && (s.qr.Cols() <= atLeast || !s.exhausted()) && ctx.Err() == nil {
		count := min(step, size-s.qr.Cols())
		omega := linalg.Scratch(s.m.rows, count)
		for j := range count {
			s.randomise(omega.Col(j))
		}
		s.add(ctx, omega)
		omega.Release()
	}
}

// add appends G_reᵀ·omega.
func (s *sketch) add(ctx context.Context, omega linalg.Matrix) {
	product := s.scratch(s.m.cols, omega.Cols)
	s.m.transposedTimes(ctx, product, omega)
	s.qr.Append(ctx, product)
}

// randomise fills x with uniform numbers of variance 1.
func (s *sketch) randomise(x []float64) {
	scale := math.Sqrt(3) / (1 << 63)
	for i := range x {
		x[i] = float64(int64(s.rng.Uint64())) * scale
	}
}

// missed estimates the energy of G_re outside the sketch's first few columns from the probes before end.
func (s *sketch) missed(end int) float64 {
	if end < probes {
		return s.m.energy
	}
	sum := 0.0
	for j := end - probes; j < end; j++ {
		sum += s.qr.Residual(j) * s.qr.Residual(j)
	}
	return sum / probes
}

// exhausted reports that only rounding error is left.
func (s *sketch) exhausted() bool {
	return s.missed(s.qr.Cols()) <= roundingFloor*roundingFloor*s.m.energy
}

// stillFalling reports that the last quarter of the columns took up most of what was left, which noise does not do.
func (s *sketch) stillFalling() bool { return 4*s.missed(s.qr.Cols()) < s.missed(s.qr.Cols()*3/4) }

func (s *sketch) outline() outline {
	// A floor under quietFloor, as a share of the energy, is no receiver's noise. Single precision is at 10⁻¹⁵.
	const quietFloor = 1e-9
	columns := s.qr.Cols()
	missed := s.missed(columns)
	return outline{
		columns:    columns,
		noisePower: missed / max(1, s.m.freedom(columns)),
		exact:      s.exhausted(),
		overflows:  s.overflows(),
		slides:     missed < quietFloor*s.m.energy && !s.exhausted() && !s.drops(),
	}
}

// overflows reports that the sketch spans the whole pencil and has met no floor: over the last
// eighth of its columns, what is missed still falls faster than the room that is left for it.
func (s *sketch) overflows() bool {
	const fall = 4 // with less, chance makes a floor look like a slope; with more, gentle slopes pass for floors
	perEntry := func(end int) float64 { return s.missed(end) / s.m.freedom(end-probes/2) }
	end := s.qr.Cols() - probes
	return s.whole() && perEntry(end*7/8) > fall*perEntry(end)
}

// drops reports whether the missed energy falls off an edge, as it does after the last of many exact paths.
func (s *sketch) drops() bool {
	const edge = 1e3 // a steady slide loses up to a factor of 30 over these columns
	for end := cheapSketch; end <= s.qr.Cols(); end++ {
		if edge*s.missed(end) < s.missed(end-2*probes) {
			return true
		}
	}
	return false
}

// partialSVD is a spectrum with its left singular vectors: the span's Q times the rotation.
type partialSVD struct {
	spectrum
	span     *linalg.QR
	rotation linalg.Matrix
}

// leading returns the subspace of the order that was settled on.
func (p partialSVD) leading(ctx context.Context) (subspace, error) {
	basis := p.span.TimesQ(ctx, p.rotation.Columns(0, p.order))
	return subspace{p.spectrum, basis}, ctx.Err()
}

// decompose sharpens the sketch by power passes and returns its SVD. Each step goes through Householder QR: a Gram
// matrix would lose the rays of a cluster, whose values fall to 10⁻¹⁵ of the first.
func (s *sketch) decompose(ctx context.Context, passes int) (partialSVD, error) {
	size := s.qr.Cols()
	left := s.scratch(s.m.rows, size)
	right := linalg.Scratch(s.m.cols, size)
	defer right.Release()
	s.qr.BasisInto(ctx, right)
	s.m.times(ctx, left, right)
	for range passes {
		s.powerPass(ctx, left, right)
	}
	svd := partialSVD{span: linalg.FactorQR(ctx, left)}
	// R and this lower triangle have the same left singular vectors, and LeftSVD is quickest on the triangle.
	lower := linalg.FactorQR(ctx, svd.span.R().Transposed()).R().Transposed()
	svd.values, svd.rotation = linalg.LeftSVD(ctx, lower)
	if err := ctx.Err(); err != nil {
		return partialSVD{}, err
	}
	if !s.whole() {
		svd.rest = s.rest(svd.values)
	}
	return svd, nil
}

// whole reports that the sketch spans all of G_re.
func (s *sketch) whole() bool { return s.qr.Cols() == min(s.m.rows, s.m.cols) }

// powerPass moves left = G_re·right, for an orthonormal right, nearer to the leading singular vectors.
func (s *sketch) powerPass(ctx context.Context, left, right linalg.Matrix) {
	// Two products in a row square the range of the values. A floor of noise this high, as a share of the energy,
	// leaves that range within float64. Under a lower one, a basis has to be taken between them.
	const loudFloor = 1e-5
	between := left
	if s.missed(s.qr.Cols()) < loudFloor*s.m.energy {
		between = linalg.Scratch(left.Rows, left.Cols)
		defer between.Release()
		linalg.FactorQR(ctx, left).BasisInto(ctx, between)
	}
	product := linalg.Scratch(right.Rows, right.Cols)
	defer product.Release()
	s.m.transposedTimes(ctx, product, between)
	linalg.FactorQR(ctx, product).BasisInto(ctx, right)
	s.m.times(ctx, left, right)
}

// rest returns the energy of G_re beyond the given singular values.
func (s *sketch) rest(values []float64) float64 {
	lastDigits := 1e-11 * s.m.energy // below this, the subtraction has none left
	rest := s.m.energy - linalg.Dot(values, values)
	if rest < lastDigits {
		return min(s.missed(len(values)), lastDigits)
	}
	return rest
}

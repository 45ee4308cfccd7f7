package mdmpcore

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// The axes of the arrays that pencils are taken on.
const (
	longAxis = iota // subcarriers in Algorithm 1, samples in Algorithm 2
	rowAxis
	colAxis
)

// pencilMatrix is the real matrix of (40), G_re = √2·[Re(QᴴG), −Im(QᴴG)] up to an
// orthogonal change of columns, with G the 3-D Hankel matrix of (35). Neither G
// nor Q is stored: G is a correlation, and Qᴴ takes sums and differences of mirrored rows.
// Several ports see the same paths, so their matrices stand side by side as more columns.
type pencilMatrix struct {
	g          *linalg.Hankel
	rows, cols int

	// The axes are held longest first, which suits the FFT; axis i here is the caller's axes[i].
	axes          [3]int
	shape, window linalg.Shape

	energy float64 // ‖G_re‖²
	// overlap is Σ w²/(size of G), w being how often each entry of the array appears in G.
	overlap float64
}

// newPencilMatrix takes an array of that shape for each port, interleaved.
func newPencilMatrix(x []complex128, shape, window linalg.Shape) *pencilMatrix {
	m := &pencilMatrix{axes: [3]int{0, 1, 2}, overlap: 1}
	slices.SortStableFunc(m.axes[:], func(a, b int) int { return shape[b] - shape[a] })
	ports := len(x) / shape.Size()
	strides := linalg.Shape{shape[1] * shape[2] * ports, shape[2] * ports, ports}
	var repeats [3][]float64
	for i, axis := range m.axes {
		n := shape[axis]
		w := window[axis]
		m.shape[i] = n
		m.window[i] = w
		for k := range n {
			repeats[i] = append(repeats[i], float64(min(k+1, n-k, w, n-w+1)))
		}
		m.overlap *= linalg.Dot(repeats[i], repeats[i]) / float64(w*(n-w+1))
	}
	sorted := make([]complex128, 0, len(x))
	for i, first := range repeats[0] {
		for j, second := range repeats[1] {
			line := x[i*strides[m.axes[0]]+j*strides[m.axes[1]]:]
			sum := 0.0
			for k, third := range repeats[2] {
				for _, z := range line[k*strides[m.axes[2]]:][:ports] {
					sorted = append(sorted, z)
					sum += third * linalg.Abs2(z)
				}
			}
			m.energy += 2 * first * second * sum
		}
	}
	m.g = linalg.NewHankel(sorted, m.shape, m.window)
	m.rows = m.g.Rows()
	m.cols = 2 * m.g.Cols()
	return m
}

// capacity is the most paths that the matrix can hold: (39) and (67), over the axes that its window spans.
func (m *pencilMatrix) capacity() int {
	most := min(m.rows, m.cols)
	for _, w := range m.window {
		if w > 1 {
			most = min(most, m.rows/w*(w-1))
		}
	}
	return most
}

// freedom is the number of independent entries that noise keeps once k paths are taken out.
func (m *pencilMatrix) freedom(k int) float64 { return float64(m.rows-k) * float64(m.cols-k) }

// A packer and an unpacker move a batch of real vectors, the columns of a matrix, to and from complex ones.
type (
	packer   func(z []linalg.Lanes, vectors linalg.Matrix)
	unpacker func(vectors linalg.Matrix, z []linalg.Lanes)
)

// times sets dst = G_re·v.
func (m *pencilMatrix) times(ctx context.Context, dst, v linalg.Matrix) {
	multiply(ctx, m.g, dst, v, joinHalves, realOfQH)
}

// transposedTimes sets dst = G_reᵀ·u.
func (m *pencilMatrix) transposedTimes(ctx context.Context, dst, u linalg.Matrix) {
	multiply(ctx, m.g.Transposed(), dst, u, conjugateOfQ, splitConjugate)
}

// halves returns the first and the last half of m's rows, and the middle row if there is one.
func halves(m linalg.Matrix) (first, middle, last linalg.Matrix) {
	half := m.Rows / 2
	return m.View(0, 0, half, m.Cols), m.View(half, 0, m.Rows%2, m.Cols), m.View(m.Rows-half, 0, half, m.Cols)
}

// laneHalves is halves for complex vectors.
func laneHalves(z []linalg.Lanes) (first, middle, last []linalg.Lanes) {
	half := len(z) / 2
	return z[:half], z[half : len(z)-half], z[len(z)-half:]
}

// joinHalves reads v as the real parts of z, and then the imaginary ones.
func joinHalves(z []linalg.Lanes, v linalg.Matrix) {
	re, _, im := halves(v)
	linalg.RealParts(z).Load(1, re)
	linalg.ImaginaryParts(z).Load(1, im)
}

// splitConjugate writes the real parts of conj(z) to v, and then the imaginary ones.
func splitConjugate(v linalg.Matrix, z []linalg.Lanes) {
	re, _, im := halves(v)
	linalg.RealParts(z).Store(1, re)
	linalg.ImaginaryParts(z).Store(-1, im)
}

// realOfQH sets u = √2·Re(Qᴴ·z).
func realOfQH(u linalg.Matrix, z []linalg.Lanes) {
	sums, centre, differences := halves(u)
	first, middle, last := laneHalves(z)
	linalg.RealParts(first).Store(1, sums)
	linalg.RealParts(last).Reversed().AddTo(1, sums)
	linalg.RealParts(middle).Store(math.Sqrt2, centre)
	linalg.ImaginaryParts(first).Store(1, differences)
	linalg.ImaginaryParts(last).Reversed().AddTo(-1, differences)
}

// conjugateOfQ sets z = √2·conj(Q·u).
func conjugateOfQ(z []linalg.Lanes, u linalg.Matrix) {
	re, centre, im := halves(u)
	first, middle, last := laneHalves(z)
	linalg.RealParts(first).Load(1, re)
	linalg.RealParts(last).Reversed().Load(1, re)
	clear(middle)
	linalg.RealParts(middle).Load(math.Sqrt2, centre)
	linalg.ImaginaryParts(first).Load(-1, im)
	linalg.ImaginaryParts(last).Reversed().Load(1, im)
}

func multiply(ctx context.Context, g *linalg.Hankel, dst, src linalg.Matrix, pack packer, unpack unpacker) {
	batches := (src.Cols + linalg.LaneCount - 1) / linalg.LaneCount
	_ = work.For(ctx, batches, func(batch int) { // the caller reads the context
		first := batch * linalg.LaneCount
		count := min(linalg.LaneCount, src.Cols-first)
		g.Times(ctx,
			func(in []linalg.Lanes) { pack(in, src.Columns(first, count)) },
			func(out []linalg.Lanes) { unpack(dst.Columns(first, count), out) })
	})
}

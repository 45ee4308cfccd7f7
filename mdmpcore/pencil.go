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

func newPencilMatrix(x []complex128, shape, window linalg.Shape) *pencilMatrix {
	m := &pencilMatrix{axes: [3]int{0, 1, 2}, overlap: 1}
	slices.SortStableFunc(m.axes[:], func(a, b int) int { return shape[b] - shape[a] })
	strides := linalg.Shape{shape[1] * shape[2], shape[2], 1}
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
				z := line[k*strides[m.axes[2]]]
				sorted = append(sorted, z)
				sum += third * linalg.Abs2(z)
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

type (
	packer   func(lanes []linalg.Lanes, lane int, vector []float64)
	unpacker func(vector []float64, lanes []linalg.Lanes, lane int)
)

// times sets dst = G_re·v.
func (m *pencilMatrix) times(ctx context.Context, dst, v linalg.Matrix) {
	multiply(ctx, m.g, dst, v, joinHalves, realOfQH)
}

// transposedTimes sets dst = G_reᵀ·u.
func (m *pencilMatrix) transposedTimes(ctx context.Context, dst, u linalg.Matrix) {
	multiply(ctx, m.g.Transposed(), dst, u, conjugateOfQ, splitConjugate)
}

// joinHalves reads v as the real parts of z, and then the imaginary ones.
func joinHalves(z []linalg.Lanes, lane int, v []float64) {
	for i := range z {
		z[i].Re[lane] = v[i]
		z[i].Im[lane] = v[len(z)+i]
	}
}

// splitConjugate writes the real parts of conj(z) to v, and then the imaginary ones.
func splitConjugate(v []float64, z []linalg.Lanes, lane int) {
	for i := range z {
		v[i] = z[i].Re[lane]
		v[len(z)+i] = -z[i].Im[lane]
	}
}

// realOfQH sets u = √2·Re(Qᴴ·z).
func realOfQH(u []float64, z []linalg.Lanes, lane int) {
	n := len(z)
	half := len(z) / 2
	for i := range half {
		mirror := n - 1 - i
		u[i] = z[i].Re[lane] + z[mirror].Re[lane]
		u[n-half+i] = z[i].Im[lane] - z[mirror].Im[lane]
	}
	if n%2 == 1 {
		u[half] = math.Sqrt2 * z[half].Re[lane]
	}
}

// conjugateOfQ sets z = √2·conj(Q·u).
func conjugateOfQ(z []linalg.Lanes, lane int, u []float64) {
	n := len(z)
	half := len(z) / 2
	for i := range half {
		re, im := u[i], u[n-half+i]
		z[i].Set(lane, complex(re, -im))
		z[n-1-i].Set(lane, complex(re, im))
	}
	if n%2 == 1 {
		z[half].Set(lane, complex(math.Sqrt2*u[half], 0))
	}
}

func multiply(ctx context.Context, g *linalg.Hankel, dst, src linalg.Matrix, pack packer, unpack unpacker) {
	batches := (src.Cols + linalg.LaneCount - 1) / linalg.LaneCount
	_ = work.For(ctx, batches, func(batch int) { // the caller reads the context
		first := batch * linalg.LaneCount
		count := min(linalg.LaneCount, src.Cols-first)
		g.Times(ctx, func(in []linalg.Lanes) {
			clear(in)
			for lane := range count {
				pack(in, lane, src.Col(first+lane))
			}
		}, func(out []linalg.Lanes) {
			for lane := range count {
				unpack(dst.Col(first+lane), out, lane)
			}
		})
	})
}

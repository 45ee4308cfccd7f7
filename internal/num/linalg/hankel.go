package linalg

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Shape is the size of a 3-D array whose last axis is contiguous.
type Shape [3]int

// Size returns the number of elements.
func (s Shape) Size() int { return s[0] * s[1] * s[2] }

// stack is the size of several interleaved arrays: their Shape, and then their number.
type stack [4]int

func (s stack) sizeFrom(axis int) int {
	size := 1
	for _, n := range s[axis:] {
		size *= n
	}
	return size
}

// Hankel is the three-level Hankel matrix H[i, j] = x[i + j], with i ranging over
// a window on the array x and j over the window's shifts. It is never stored:
// a product is a correlation, taken by FFT along the leading axes and directly
// along the rest, where that is cheaper. List the longest axes first.
//
// The matrices of several arrays can stand side by side, with their columns interleaved.
type Hankel struct {
	rows, cols stack
	padded     stack
	ffts       []*fft       // one per transformed axis
	spectrum   []complex128 // x, inverse-transformed along those axes

	rowOffsets, colOffsets []int // into one bin of the spectrum
}

// NewHankel prepares the matrix for x, which holds one array of the given shape, or several interleaved.
func NewHankel(x []complex128, each, box Shape) *Hankel {
	shape := stack{each[0], each[1], each[2], len(x) / each.Size()}
	window := stack{box[0], box[1], box[2], 1}
	h := &Hankel{rows: window, padded: shape, spectrum: x}
	for axis := range shape {
		h.cols[axis] = shape[axis] - window[axis] + 1
	}
	transformed := cheapestSplit(shape, h.rows, h.cols)
	for axis := range transformed {
		n := SmoothLength(shape[axis])
		h.spectrum = InverseDFT(h.spectrum, shape[axis], shape.sizeFrom(axis+1), n, 1/float64(n))
		h.padded[axis] = n
		h.ffts = append(h.ffts, newFFT(n))
	}
	h.rowOffsets = offsets(shape, h.rows, transformed)
	h.colOffsets = offsets(shape, h.cols, transformed)
	return h
}

// cheapestSplit returns how many leading axes to transform, by a rough count of cycles.
func cheapestSplit(shape, rows, cols stack) int {
	best := 0
	bestCost := math.Inf(1)
	bins := 1.0
	transforms := 0.0
	for axis := 0; ; axis++ {
		direct := 2 * float64(rows.sizeFrom(axis)+3) * float64(cols.sizeFrom(axis)+3)
		if cost := transforms + bins*direct; cost < bestCost {
			best = axis
			bestCost = cost
		}
		if axis == len(Shape{}) {
			return best
		}
		n := float64(SmoothLength(shape[axis]))
		bins *= n
		lines := float64(rows.sizeFrom(axis+1) + cols.sizeFrom(axis+1))
		cyclesPerPoint := 8 + 2*math.Log2(n)
		transforms += bins * lines * cyclesPerPoint
	}
}

// offsets lists the positions in an array of the cells of a box, over the axes from first on.
// The last is repeated, since the kernel takes four at a time.
func offsets(shape, box stack, first int) []int {
	list := []int{0}
	for axis := first; axis < len(shape); axis++ {
		longer := make([]int, 0, len(list)*box[axis]+3)
		for _, offset := range list {
			for i := range box[axis] {
				longer = append(longer, offset*shape[axis]+i)
			}
		}
		list = longer
	}
	last := list[len(list)-1]
	return append(list, last, last, last)
}

// Rows returns the number of rows.
func (h *Hankel) Rows() int { return h.rows.sizeFrom(0) }

// Cols returns the number of columns.
func (h *Hankel) Cols() int { return h.cols.sizeFrom(0) }

// Transposed returns Hᵀ, sharing memory.
func (h *Hankel) Transposed() *Hankel {
	t := *h
	t.rows = h.cols
	t.cols = h.rows
	t.rowOffsets = h.colOffsets
	t.colOffsets = h.rowOffsets
	return &t
}

// Times multiplies LaneCount vectors: fill writes them, and read is given the
// products. It is safe for concurrent use.
func (h *Hankel) Times(ctx context.Context, fill, read func([]Lanes)) {
	c := correlation{Hankel: h, ctx: ctx}
	const spill = 3 // the kernel writes whole groups of four
	longest := 1
	for axis := range max(len(h.ffts), 1) {
		in, out := h.cols.sizeFrom(axis), h.rows.sizeFrom(axis)
		if axis < len(h.ffts) {
			n := h.padded[axis]
			in = n * h.cols.sizeFrom(axis+1)
			out = n * h.rows.sizeFrom(axis+1)
			longest = max(longest, n)
		}
		c.in[axis] = lanesPool.Get(in)
		c.out[axis] = lanesPool.Get(out + spill)
		defer lanesPool.Put(c.in[axis])
		defer lanesPool.Put(c.out[axis])
	}
	c.scratch = lanesPool.Get(2 * longest)
	defer lanesPool.Put(c.scratch)
	fill(c.in[0][:h.Cols()])
	if len(h.ffts) == 0 {
		c.direct(c.out[0], c.in[0], h.spectrum)
	} else {
		c.along(0, h.spectrum)
	}
	read(c.out[0][:h.Rows()])
}

// correlation is the working memory of one product: an input and an output per transformed axis.
type correlation struct {
	*Hankel
	ctx       context.Context
	in, out   [3][]Lanes
	scratch   []Lanes
	unchecked int
	stopped   bool
}

// stop counts work and looks at the context about once a millisecond.
func (c *correlation) stop(elements int) bool {
	c.unchecked += elements
	if c.unchecked > 1<<16 {
		c.unchecked = 0
		c.stopped = work.Check(c.ctx) != nil
	}
	return c.stopped
}

// along turns c.in[axis] into c.out[axis] by out = FFT(spectrum ⊙ FFT(in)).
func (c *correlation) along(axis int, spectrum []complex128) {
	plan := c.ffts[axis]
	in := c.in[axis]
	out := c.out[axis]
	inRun := c.cols.sizeFrom(axis + 1)
	outRun := c.rows.sizeFrom(axis + 1)
	bin := c.padded.sizeFrom(axis + 1)
	clear(in[c.cols[axis]*inRun:])
	for line := 0; line < inRun && !c.stop(plan.n); line++ {
		plan.transform(active, in[line:], inRun, c.scratch)
	}
	for k := 0; k < plan.n && !c.stopped; k++ {
		if axis+1 == len(c.ffts) {
			c.direct(out[k*outRun:], in[k*inRun:], spectrum[k*bin:])
			continue
		}
		copy(c.in[axis+1], in[k*inRun:][:inRun])
		c.along(axis+1, spectrum[k*bin:])
		copy(out[k*outRun:][:outRun], c.out[axis+1])
	}
	for line := 0; line < outRun && !c.stop(plan.n); line++ {
		plan.transform(active, out[line:], outRun, c.scratch)
	}
}

func (c *correlation) direct(out, in []Lanes, values []complex128) {
	rows, cols := len(c.rowOffsets)-3, len(c.colOffsets)-3
	for i := 0; i < rows && !c.stop(cols/4); i += 4 {
		active.hankel(out[i:], in, values, c.rowOffsets[i:], c.colOffsets[:cols])
	}
}

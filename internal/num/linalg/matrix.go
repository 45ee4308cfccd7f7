package linalg

import (
	"math"
	"math/bits"
	"sync"
	"unsafe"

	"github.com/mdmp-explorer/mdmp/internal/run/memory"
)

// Matrix is a column-major view: element (i, j) is Data[i + j·Stride].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a zero matrix whose columns start on cache lines.
func New(rows, cols int) Matrix {
	stride := paddedStride(rows)
	return Matrix{rows, cols, stride, memory.Make[float64](stride * cols)}
}

// Vector views x as a matrix of one column.
func Vector(x []float64) Matrix { return Matrix{len(x), 1, len(x), x} }

// paddedStride avoids multiples of 2 KiB, which would put every column in the same cache sets.
func paddedStride(rows int) int {
	stride := (rows + 7) &^ 7
	if stride%256 == 0 {
		stride += 8
	}
	return stride
}

// Identity returns the first cols columns of the identity.
func Identity(rows, cols int) Matrix {
	m := New(rows, cols)
	for i := range min(rows, cols) {
		m.Set(i, i, 1)
	}
	return m
}

// At returns element (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i+j*m.Stride] }

// Set sets element (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Data[i+j*m.Stride] = v }

// Col returns column j, sharing memory.
func (m Matrix) Col(j int) []float64 {
	if m.Rows == 0 {
		return nil
	}
	return m.Data[j*m.Stride:][:m.Rows]
}

// View returns the rows×cols block whose corner is (i, j), sharing memory.
func (m Matrix) View(i, j, rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	return Matrix{rows, cols, m.Stride, m.Data[i+j*m.Stride:]}
}

// Columns returns count columns from first on, sharing memory.
func (m Matrix) Columns(first, count int) Matrix { return m.View(0, first, m.Rows, count) }

// CopyFrom overwrites the corner of m with src.
func (m Matrix) CopyFrom(src Matrix) {
	for j := range src.Cols {
		copy(m.Col(j), src.Col(j))
	}
}

// Clone returns a copy.
func (m Matrix) Clone() Matrix {
	c := New(m.Rows, m.Cols)
	c.CopyFrom(m)
	return c
}

// AddScaled adds alpha·other to m.
func (m Matrix) AddScaled(alpha float64, other Matrix) {
	for j := range m.Cols {
		Axpy(alpha, other.Col(j), m.Col(j))
	}
}

// Transposed returns a transposed copy.
func (m Matrix) Transposed() Matrix {
	t := New(m.Cols, m.Rows)
	for j := range m.Cols {
		for i, v := range m.Col(j) {
			t.Set(j, i, v)
		}
	}
	return t
}

// Norm returns the Euclidean length of x.
func Norm(x []float64) float64 { return math.Sqrt(Dot(x, x)) }

// ComplexBytes is the size of a complex128.
const ComplexBytes = 16

// Floats views z as interleaved real and imaginary parts.
func Floats(z []complex128) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(z))), 2*len(z))
}

// Energy returns Σ|z[i]|².
func Energy(z []complex128) float64 { return Dot(Floats(z), Floats(z)) }

// Pool recycles scratch slices, which spares the collector and keeps them in cache.
type Pool[T any] struct{ bySize [bits.UintSize]sync.Pool }

// Get returns n elements with undefined contents.
func (p *Pool[T]) Get(n int) []T {
	class := bits.Len(uint(max(n, 1) - 1))
	if kept, ok := p.bySize[class].Get().(*[]T); ok && cap(*kept) >= n {
		return (*kept)[:n]
	}
	// A little spare room lets slices of nearly one length stand in for each other. Fresh memory is slow to touch.
	const stepsPerClass = 16
	step := max(1, 1<<class/stepsPerClass)
	return memory.Make[T]((max(n, 1) + step - 1) / step * step)[:n]
}

// Put takes back a slice from Get.
func (p *Pool[T]) Put(s []T) { p.bySize[bits.Len(uint(cap(s)-1))].Put(&s) }

var floatPool Pool[float64]

// Scratch returns a matrix with undefined contents, to be given back with Release.
func Scratch(rows, cols int) Matrix {
	stride := paddedStride(rows)
	return Matrix{rows, cols, stride, floatPool.Get(stride * cols)}
}

// Release gives back a matrix from Scratch. No view of it may be used afterwards.
func (m Matrix) Release() { floatPool.Put(m.Data) }

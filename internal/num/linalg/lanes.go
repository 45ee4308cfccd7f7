package linalg

import "unsafe"

// LaneCount is the number of vectors that the FFT takes at once.
const LaneCount = 8

// Lanes holds one element of each of LaneCount complex vectors, laid out for vector registers.
type Lanes struct{ Re, Im [LaneCount]float64 }

// At returns the element of vector l.
func (v *Lanes) At(l int) complex128 { return complex(v.Re[l], v.Im[l]) }

// Set sets the element of vector l.
func (v *Lanes) Set(l int, z complex128) { v.Re[l], v.Im[l] = real(z), imag(z) }

var lanesPool Pool[Lanes]

// LaneRows views the real or the imaginary parts of some Lanes as a matrix: a row per element, a column per lane.
type LaneRows struct {
	data []float64
	// Row i starts at data[first + i·step].
	first, step, rows int
}

// RealParts returns the view of z's real parts.
func RealParts(z []Lanes) LaneRows {
	const step = 2 * LaneCount
	data := unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(z))), step*len(z))
	return LaneRows{data: data, step: step, rows: len(z)}
}

// ImaginaryParts returns the view of z's imaginary parts.
func ImaginaryParts(z []Lanes) LaneRows {
	r := RealParts(z)
	r.first = LaneCount
	return r
}

// Reversed returns the view with its last row first.
func (r LaneRows) Reversed() LaneRows {
	r.first += (r.rows - 1) * r.step
	r.step = -r.step
	return r
}

func (r LaneRows) row(i int) *[LaneCount]float64 {
	return (*[LaneCount]float64)(r.data[r.first+i*r.step:])
}

// Load sets the view to factor·src. Lanes beyond src's columns become zero.
func (r LaneRows) Load(factor float64, src Matrix) { r.load(active, factor, src) }

// Store sets dst to factor times the view's first columns.
func (r LaneRows) Store(factor float64, dst Matrix) { r.store(active, factor, dst, false) }

// AddTo adds factor times the view's first columns to dst.
func (r LaneRows) AddTo(factor float64, dst Matrix) { r.store(active, factor, dst, true) }

func (r LaneRows) load(s isa, factor float64, src Matrix) {
	for i := s.toLanes(r, factor, src); i < r.rows; i++ {
		row := r.row(i)
		for l := range src.Cols {
			row[l] = factor * src.At(i, l)
		}
		clear(row[src.Cols:])
	}
}

func (r LaneRows) store(s isa, factor float64, dst Matrix, keep bool) {
	for i := s.fromLanes(r, factor, dst, keep); i < r.rows; i++ {
		for l, value := range r.row(i)[:dst.Cols] {
			value *= factor
			if keep {
				value += dst.At(i, l)
			}
			dst.Set(i, l, value)
		}
	}
}

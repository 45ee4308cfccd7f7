package arrayfile

import (
	"encoding/binary"
	"fmt"
	"math"
)

// number is how one real value is stored.
type number struct {
	kind  byte // 'f', 'i' or 'u', as in NumPy
	bytes int
	order binary.ByteOrder
}

func (n number) valid() bool {
	isKind := n.kind == 'f' || n.kind == 'i' || n.kind == 'u'
	return isKind && (n.bytes == 2 || n.bytes == 4 || n.bytes == 8 || n.bytes == 1 && n.kind != 'f')
}

// String gives NumPy's name.
func (n number) String() string {
	switch n.kind {
	case 'i':
		return fmt.Sprint("int", 8*n.bytes)
	case 'u':
		return fmt.Sprint("uint", 8*n.bytes)
	}
	return fmt.Sprint("float", 8*n.bytes)
}

func (n number) decode(raw []byte) float64 {
	var bits uint64
	switch n.bytes {
	case 1:
		bits = uint64(raw[0])
	case 2:
		bits = uint64(n.order.Uint16(raw))
	case 4:
		bits = uint64(n.order.Uint32(raw))
	default:
		bits = n.order.Uint64(raw)
	}
	spare := 64 - 8*n.bytes
	switch {
	case n.kind == 'u':
		return float64(bits)
	case n.kind == 'i':
		return float64(int64(bits<<spare) >> spare)
	case n.bytes == 2:
		return half(bits)
	case n.bytes == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// half decodes IEEE 754 binary16.
func half(bits uint64) float64 {
	sign := 1 - 2*float64(bits>>15)
	exponent := int(bits >> 10 & 31)
	fraction := float64(bits & 1023)
	switch {
	case exponent == 31 && fraction != 0:
		return math.NaN()
	case exponent == 31:
		return sign * math.Inf(1)
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// encoding is how one element is stored.
type encoding struct {
	bytes int
	parts []part
}

// part is the real or the imaginary number in an element.
type part struct {
	number
	offset    int
	imaginary bool
}

func realEncoding(n number) encoding {
	return encoding{bytes: n.bytes, parts: []part{{number: n}}}
}

func complexEncoding(n number) encoding {
	return encoding{bytes: 2 * n.bytes, parts: []part{{number: n}, {number: n, offset: n.bytes, imaginary: true}}}
}

func (e encoding) isComplex() bool { return len(e.parts) == 2 }

// String gives NumPy's name, if it has one.
func (e encoding) String() string {
	n := e.parts[0].number
	switch {
	case !e.isComplex():
		return n.String()
	case n.kind == 'f':
		return fmt.Sprint("complex", 16*n.bytes)
	}
	return "complex " + n.String()
}

// decoder returns a function that passes whole elements on to a sink. It is not safe for concurrent use.
func (e encoding) decoder(sink Sink) func(first int, raw []byte) {
	const mostValues = 1 << 12 // at a time, so that they stay in the cache
	var values []float64
	return func(first int, raw []byte) {
		for len(raw) >= e.bytes {
			count := min(len(raw)/e.bytes, mostValues)
			if count > len(values) {
				values = make([]float64, count)
			}
			for _, p := range e.parts {
				for i := range count {
					values[i] = p.decode(raw[i*e.bytes+p.offset:])
				}
				sink(p.imaginary, first, values[:count])
			}
			first += count
			raw = raw[count*e.bytes:]
		}
	}
}

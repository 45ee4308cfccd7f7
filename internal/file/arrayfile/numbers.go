package arrayfile

import (
	"context"
	"encoding/binary"
	"io"
	"math"
)

// number is how one real value is stored.
type number struct {
	kind  byte // 'f', 'i' or 'u', as in NumPy
	bytes int
	order binary.ByteOrder
}

func (n number) valid() bool {
	return n.bytes == 2 || n.bytes == 4 || n.bytes == 8 || n.bytes == 1 && n.kind != 'f'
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
	switch spare := 64 - 8*n.bytes; {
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
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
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

// stream reads count elements, each made of one number per entry of parts, which says whether it is the imaginary one.
func (n number) stream(ctx context.Context, r io.Reader, count int, parts []bool, sink Sink) error {
	const run = 1 << 13
	stride := n.bytes * len(parts)
	raw, values := make([]byte, min(run, count)*stride), make([]float64, min(run, count))
	for first := 0; first < count && ctx.Err() == nil; first += run {
		values = values[:min(run, count-first)]
		if _, err := io.ReadFull(r, raw[:len(values)*stride]); err != nil {
			return err
		}
		for part, imaginary := range parts {
			for i := range values {
				values[i] = n.decode(raw[i*stride+part*n.bytes:])
			}
			sink(imaginary, first, values)
		}
	}
	return ctx.Err()
}

// finish reads to the end of a compressed stream, where its checksum is tested.
func finish(r io.Reader) error {
	const mostPadding = 1 << 10
	_, err := io.Copy(io.Discard, io.LimitReader(r, mostPadding))
	return err
}

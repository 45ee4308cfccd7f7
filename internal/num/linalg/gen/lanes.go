package main

import (
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A linalg.Lanes is 64 bytes of real parts and then 64 of imaginary parts.
const imaginaryOffset, lanesBytes = 64, 128

// pair is one register's worth of complex numbers.
type pair struct{ re, im vector }

func (s isa) loadPair(m memory) pair { return pair{s.load(m), s.load(m.Offset(imaginaryOffset))} }

func storePair(p pair, m memory) {
	asm.VMOVUPD(p.re, m)
	asm.VMOVUPD(p.im, m.Offset(imaginaryOffset))
}

func (s isa) plus(a, b pair) pair  { return pair{s.add(a.re, b.re), s.add(a.im, b.im)} }
func (s isa) minus(a, b pair) pair { return pair{s.sub(a.re, b.re), s.sub(a.im, b.im)} }

// minusJ and plusJ return a ∓ j·b.
func (s isa) minusJ(a, b pair) pair { return pair{s.add(a.re, b.im), s.sub(a.im, b.re)} }
func (s isa) plusJ(a, b pair) pair  { return pair{s.sub(a.re, b.im), s.add(a.im, b.re)} }

var constants = map[float64]memory{}

func (s isa) constant(value float64) vector {
	if _, ok := constants[value]; !ok {
		constants[value] = asm.ConstData(fmt.Sprint("constant", len(constants)), operand.U64(math.Float64bits(value)))
	}
	return s.broadcast(constants[value])
}

func (s isa) scaled(a pair, by float64) pair {
	factor := s.constant(by)
	return pair{s.mul(a.re, factor), s.mul(a.im, factor)}
}

// addScaled adds by·a to sum in place.
func (s isa) addScaled(sum, a pair, by float64) pair {
	factor := s.constant(by)
	asm.VFMADD231PD(a.re, factor, sum.re)
	asm.VFMADD231PD(a.im, factor, sum.im)
	return sum
}

// butterfly emits a DFT of length radix from in(0…) to out(0…).
func (s isa) butterfly(radix int, in func(int) pair, out func(int, pair)) {
	sumAndDifference := func(i, j int) (pair, pair) {
		a, b := in(i), in(j)
		return s.plus(a, b), s.minus(a, b)
	}
	conjugateOutputs := func(k int, even, odd pair) {
		out(k, s.minusJ(even, odd))
		out(radix-k, s.plusJ(even, odd))
	}
	sin1, cos1 := math.Sincos(2 * math.Pi / float64(radix))
	switch radix {
	case 2:
		sum, difference := sumAndDifference(0, 1)
		out(0, sum)
		out(1, difference)
	case 3:
		sum, difference := sumAndDifference(1, 2)
		first := in(0)
		out(0, s.plus(first, sum))
		conjugateOutputs(1, s.addScaled(first, sum, -0.5), s.scaled(difference, sin1))
	case 4:
		evenSum, evenDifference := sumAndDifference(0, 2)
		oddSum, oddDifference := sumAndDifference(1, 3)
		out(0, s.plus(evenSum, oddSum))
		out(2, s.minus(evenSum, oddSum))
		conjugateOutputs(1, evenDifference, oddDifference)
	case 5:
		sin2, cos2 := math.Sincos(4 * math.Pi / 5)
		sum1, difference1 := sumAndDifference(1, 4)
		sum2, difference2 := sumAndDifference(2, 3)
		out(0, s.plus(in(0), s.plus(sum1, sum2)))
		odd1 := s.addScaled(s.scaled(difference1, sin1), difference2, sin2)
		odd2 := s.addScaled(s.scaled(difference1, sin2), difference2, -sin1)
		even1 := s.addScaled(s.addScaled(in(0), sum1, cos1), sum2, cos2)
		even2 := s.addScaled(s.addScaled(in(0), sum1, cos2), sum2, cos1)
		conjugateOutputs(1, even1, odd1)
		conjugateOutputs(2, even2, odd2)
	}
}

// legs addresses base + k·gap for k up to 4.
func legs(base, gap reg.Register) func(k, bytes int) memory {
	triple := asm.GP64()
	asm.LEAQ(memory{Base: gap, Index: gap, Scale: 2}, triple)
	return func(k, bytes int) memory {
		switch k {
		case 0:
			return at(base, bytes)
		case 3:
			return memory{Base: base, Index: triple, Scale: 1, Disp: bytes}
		}
		return memory{Base: base, Index: gap, Scale: uint8(k), Disp: bytes}
	}
}

// fftPass is one Stockham pass; strides are in bytes.
func (s isa) fftPass(radix int) {
	s.begin(fmt.Sprint("fftPass", radix), "func(dst, src, twiddles *float64, groups, run, dstStride, srcStride int)")
	dst := argument("dst")
	src := argument("src")
	twiddles := argument("twiddles")
	groups := argument("groups")
	dstStride := argument("dstStride")
	srcStride := argument("srcStride")
	dstGap := argument("run")
	srcGap := argument("run")
	asm.IMULQ(dstStride, dstGap)
	asm.IMULQ(srcStride, srcGap)
	asm.IMULQ(groups, srcGap)
	from, to := legs(src, srcGap), legs(dst, dstGap)
	countDown("group", groups, func() {
		countDown("element", argument("run"), func() {
			for bytes := 0; bytes < imaginaryOffset; bytes += 8 * s.width {
				s.butterfly(radix, func(k int) pair { return s.loadPair(from(k, bytes)) }, func(k int, v pair) {
					if k > 0 {
						cos := s.broadcast(at(twiddles, 16*(k-1)))
						turned := pair{s.mul(v.re, cos), s.mul(v.im, cos)}
						sin := s.broadcast(at(twiddles, 16*(k-1)+8))
						asm.VFNMADD231PD(v.im, sin, turned.re)
						asm.VFMADD231PD(v.re, sin, turned.im)
						v = turned
					}
					storePair(v, to(k, bytes))
				})
			}
			asm.ADDQ(srcStride, src)
			asm.ADDQ(dstStride, dst)
		})
		asm.LEAQ(to(radix-1, 0), dst)
		asm.ADDQ(operand.U32(16*(radix-1)), twiddles)
	})
	end()
}

func (s isa) hankel() {
	s.begin("hankel", "func(out, in, values *float64, outOffsets, inOffsets *int, n int)")
	out := argument("out")
	values := argument("values")
	outOffsets := argument("outOffsets")
	var rows [4]reg.Register
	for i := range rows {
		rows[i] = asm.GP64()
		asm.MOVQ(at(outOffsets, 8*i), rows[i])
		asm.SHLQ(operand.U8(4), rows[i])
		asm.ADDQ(values, rows[i])
	}
	for bytes := 0; bytes < imaginaryOffset; bytes += 8 * s.width {
		in := argument("in")
		inOffsets := argument("inOffsets")
		sums := s.zeros(8)
		countDown(fmt.Sprint("loop", bytes), argument("n"), func() {
			offset := asm.GP64()
			asm.MOVQ(at(inOffsets, 0), offset)
			asm.ADDQ(offset, offset)
			x := s.loadPair(at(in, bytes))
			for i, row := range rows {
				value := memory{Base: row, Index: offset, Scale: 8}
				re, im := s.broadcast(value), s.broadcast(value.Offset(8))
				asm.VFMADD231PD(x.re, re, sums[2*i])
				asm.VFMADD231PD(x.im, re, sums[2*i+1])
				asm.VFNMADD231PD(x.im, im, sums[2*i])
				asm.VFMADD231PD(x.re, im, sums[2*i+1])
			}
			asm.ADDQ(operand.U32(lanesBytes), in)
			asm.ADDQ(operand.U8(8), inOffsets)
		})
		for i := range rows {
			storePair(pair{sums[2*i], sums[2*i+1]}, at(out, lanesBytes*i+bytes))
		}
	}
	end()
}

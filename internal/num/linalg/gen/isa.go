// Command gen writes the AVX2 and AVX-512 kernels of package linalg. Each kernel
// is described once and emitted for both register widths.
package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type (
	vector = reg.VecVirtual
	memory = operand.Mem
)

// isa is one instruction set.
type isa struct {
	suffix string
	width  int // float64 values per register
}

// maskTable is four words of ones and then four of zeros: AVX2's tail masks are windows on it.
var maskTable memory

func main() {
	asm.ConstraintExpr("!purego")
	maskTable = asm.GLOBL("tailMasks", asm.RODATA|asm.NOPTR)
	for i := range 8 {
		var word operand.U64
		if i < 4 {
			word = ^word
		}
		asm.DATA(8*i, word)
	}
	avx2 := isa{"AVX2", 4}
	avx2.toLanes()
	avx2.fromLanes("fromLanes", false)
	avx2.fromLanes("addFromLanes", true)
	for _, set := range []isa{avx2, {"AVX512", 8}} {
		set.dot()
		set.axpy()
		set.scale()
		set.rotate()
		set.reflect()
		set.productTile()
		set.dotTile()
		set.hankel()
		for radix := 2; radix <= 5; radix++ {
			set.fftPass(radix)
		}
	}
	asm.Generate()
}

func (s isa) begin(name, signature string) {
	asm.TEXT(name+s.suffix, asm.NOSPLIT, signature)
	asm.Pragma("noescape")
}

func end() {
	asm.VZEROUPPER()
	asm.RET()
}

func argument(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }

func at(base reg.Register, bytes int) memory { return memory{Base: base, Disp: bytes} }

func duplicate(r reg.Register) reg.Register {
	c := asm.GP64()
	asm.MOVQ(r, c)
	return c
}

// countDown repeats body until counter, which starts above zero, reaches zero.
func countDown(label string, counter reg.Register, body func()) {
	asm.Label(label)
	body()
	asm.DECQ(counter)
	asm.JNZ(operand.LabelRef(label))
}

func (s isa) register() vector {
	if s.width == 8 {
		return asm.ZMM()
	}
	return asm.YMM()
}

func (s isa) zeros(n int) []vector {
	vs := make([]vector, n)
	for i := range vs {
		vs[i] = s.register()
		asm.VXORPD(vs[i], vs[i], vs[i])
	}
	return vs
}

func (s isa) load(m memory) vector {
	v := s.register()
	asm.VMOVUPD(m, v)
	return v
}

func (s isa) broadcast(m memory) vector {
	v := s.register()
	asm.VBROADCASTSD(m, v)
	return v
}

func (s isa) scalarArgument(name string) vector {
	parameter, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return s.broadcast(parameter.Addr)
}

func (s isa) apply(instruction func(...operand.Op), a, b vector) vector {
	v := s.register()
	instruction(b, a, v)
	return v
}

func (s isa) add(a, b vector) vector { return s.apply(asm.VADDPD, a, b) }
func (s isa) sub(a, b vector) vector { return s.apply(asm.VSUBPD, a, b) }
func (s isa) mul(a, b vector) vector { return s.apply(asm.VMULPD, a, b) }

// total leaves the sum of v's lanes in its lowest lane.
func (s isa) total(v vector) reg.Register {
	high := asm.YMM()
	if s.width == 8 {
		asm.VEXTRACTF64X4(operand.U8(1), v, high)
		asm.VADDPD(high, v.AsY(), v.AsY())
		asm.VEXTRACTF64X2(operand.U8(1), v.AsY(), high.AsX())
	} else {
		asm.VEXTRACTF128(operand.U8(1), v, high.AsX())
	}
	asm.VADDPD(high.AsX(), v.AsX(), v.AsX())
	asm.VUNPCKHPD(v.AsX(), v.AsX(), high.AsX())
	asm.VADDSD(high.AsX(), v.AsX(), v.AsX())
	return v.AsX()
}

// step is one register's worth of a loop over arrays.
type step struct {
	slot  int // position within the unrolled group
	load  func(array reg.Register) vector
	store func(v vector, array reg.Register)
}

// sweep runs body over n elements: unrolled, then singly, then once under a mask.
func (s isa) sweep(label string, n reg.Register, unroll int, body func(step)) {
	left := duplicate(n)
	index := asm.GP64()
	asm.XORQ(index, index)
	element := func(array reg.Register, slot int) memory {
		return memory{Base: array, Index: index, Scale: 8, Disp: 8 * s.width * slot}
	}
	loop := func(name string, count int) {
		asm.Label(name)
		asm.CMPQ(left, operand.U32(count*s.width))
		asm.JL(operand.LabelRef(name + "Done"))
		for slot := range count {
			body(step{
				slot:  slot,
				load:  func(array reg.Register) vector { return s.load(element(array, slot)) },
				store: func(v vector, array reg.Register) { asm.VMOVUPD(v, element(array, slot)) },
			})
		}
		asm.ADDQ(operand.U32(count*s.width), index)
		asm.SUBQ(operand.U32(count*s.width), left)
		asm.JMP(operand.LabelRef(name))
		asm.Label(name + "Done")
	}
	if unroll > 1 {
		loop(label+"Unrolled", unroll)
	}
	loop(label, 1)
	asm.TESTQ(left, left)
	asm.JZ(operand.LabelRef(label + "End"))
	body(s.maskedStep(left, func(array reg.Register) memory { return element(array, 0) }))
	asm.Label(label + "End")
}

func (s isa) maskedStep(count reg.Register, element func(reg.Register) memory) step {
	scratch := asm.GP64()
	if s.width == 8 {
		mask := asm.K()
		asm.XORQ(scratch, scratch)
		asm.BTSQ(count, scratch)
		asm.DECQ(scratch)
		asm.KMOVW(scratch.As32(), mask)
		return step{
			load: func(array reg.Register) vector {
				v := s.register()
				asm.VMOVUPD_Z(element(array), mask, v)
				return v
			},
			store: func(v vector, array reg.Register) { asm.VMOVUPD(v, mask, element(array)) },
		}
	}
	asm.LEAQ(maskTable, scratch)
	asm.NEGQ(count)
	mask := s.load(memory{Base: scratch, Index: count, Scale: 8, Disp: 32})
	return step{
		load: func(array reg.Register) vector {
			v := s.register()
			asm.VMASKMOVPD(element(array), mask, v)
			return v
		},
		store: func(v vector, array reg.Register) { asm.VMASKMOVPD(v, mask, element(array)) },
	}
}

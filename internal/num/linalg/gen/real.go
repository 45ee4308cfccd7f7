package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The portable function of the same name in package linalg says what each kernel computes.

func (s isa) dot() {
	s.begin("dot", "func(x, y *float64, n int) float64")
	x, y := argument("x"), argument("y")
	sums := s.zeros(4)
	s.sweep("loop", argument("n"), 4, func(p step) {
		asm.VFMADD231PD(p.load(x), p.load(y), sums[p.slot])
	})
	sum := s.total(s.add(s.add(sums[0], sums[1]), s.add(sums[2], sums[3])))
	asm.VZEROUPPER()
	asm.Store(sum, asm.ReturnIndex(0))
	asm.RET()
}

func (s isa) axpy() {
	s.begin("axpy", "func(alpha float64, x, y *float64, n int)")
	alpha := s.scalarArgument("alpha")
	x := argument("x")
	y := argument("y")
	s.sweep("loop", argument("n"), 4, func(p step) {
		v := p.load(y)
		asm.VFMADD231PD(p.load(x), alpha, v)
		p.store(v, y)
	})
	end()
}

func (s isa) scale() {
	s.begin("scale", "func(factor float64, x *float64, n int)")
	factor := s.scalarArgument("factor")
	x := argument("x")
	s.sweep("loop", argument("n"), 4, func(p step) { p.store(s.mul(p.load(x), factor), x) })
	end()
}

func (s isa) rotate() {
	s.begin("rotate", "func(x, y *float64, n int, cos, sin float64)")
	x, y := argument("x"), argument("y")
	cos, sin := s.scalarArgument("cos"), s.scalarArgument("sin")
	s.sweep("loop", argument("n"), 2, func(p step) {
		a, b := p.load(x), p.load(y)
		first, second := s.mul(a, cos), s.mul(b, cos)
		asm.VFMADD231PD(b, sin, first)
		asm.VFNMADD231PD(a, sin, second)
		p.store(first, x)
		p.store(second, y)
	})
	end()
}

func (s isa) reflect() {
	s.begin("reflect", "func(x, y, z *float64, n int, v1, v2, tau float64)")
	x, y, z := argument("x"), argument("y"), argument("z")
	v1 := s.scalarArgument("v1")
	v2 := s.scalarArgument("v2")
	tau := s.scalarArgument("tau")
	s.sweep("loop", argument("n"), 1, func(p step) {
		a, b, c := p.load(x), p.load(y), p.load(z)
		sum := s.mul(b, v1)
		asm.VFMADD231PD(c, v2, sum)
		sum = s.mul(s.add(sum, a), tau)
		asm.VFNMADD231PD(sum, v1, b)
		asm.VFNMADD231PD(sum, v2, c)
		p.store(s.sub(a, sum), x)
		p.store(b, y)
		p.store(c, z)
	})
	end()
}

// productTile covers 8×4 of C with AVX2 and 32×4 with AVX-512. Strides are in bytes.
func (s isa) productTile() {
	s.begin("productTile", "func(k int, a *float64, aAcross int, b *float64, bDown, bAcross int, "+
		"c *float64, cAcross int, alpha float64, keep int)")
	tall := s.width / 2
	a := argument("a")
	aAcross := argument("aAcross")
	b := argument("b")
	down := argument("bDown")
	across := argument("bAcross")
	across3 := asm.GP64()
	asm.LEAQ(memory{Base: across, Index: across, Scale: 2}, across3)
	columns := []memory{
		at(b, 0),
		{Base: b, Index: across, Scale: 1},
		{Base: b, Index: across, Scale: 2},
		{Base: b, Index: across3, Scale: 1},
	}
	sums := s.zeros(4 * tall)
	countDown("loop", argument("k"), func() {
		left := make([]vector, tall)
		for i := range left {
			left[i] = s.load(at(a, 8*s.width*i))
		}
		for j, column := range columns {
			right := s.broadcast(column)
			for i := range left {
				asm.VFMADD231PD(left[i], right, sums[j*tall+i])
			}
		}
		asm.ADDQ(aAcross, a)
		asm.ADDQ(down, b)
	})
	c := argument("c")
	cAcross := argument("cAcross")
	alpha := s.scalarArgument("alpha")
	keep := argument("keep")
	write := func(combine func(sum vector, cell memory)) {
		for j := range 4 {
			for i := range tall {
				cell := at(c, 8*s.width*i)
				combine(sums[j*tall+i], cell)
				asm.VMOVUPD(sums[j*tall+i], cell)
			}
			asm.ADDQ(cAcross, c)
		}
		end()
	}
	asm.TESTQ(keep, keep)
	asm.JZ(operand.LabelRef("overwrite"))
	write(func(sum vector, cell memory) { asm.VFMADD213PD(cell, alpha, sum) })
	asm.Label("overwrite")
	write(func(sum vector, _ memory) { asm.VMULPD(alpha, sum, sum) })
}

// dotTile takes two passes with AVX2, whose 16 registers cannot hold 16 sums.
func (s isa) dotTile() {
	s.begin("dotTile", "func(n int, a0, a1, a2, a3, b0, b1, b2, b3 *float64, out *[16]float64)")
	var as [4]reg.Register
	for i := range as {
		as[i] = argument(fmt.Sprint("a", i))
	}
	wide := s.width / 2
	for first := 0; first < 4; first += wide {
		bs := make([]reg.Register, wide)
		for j := range bs {
			bs[j] = argument(fmt.Sprint("b", first+j))
		}
		sums := s.zeros(4 * wide)
		s.sweep(fmt.Sprint("loop", first), argument("n"), 1, func(p step) {
			right := make([]vector, wide)
			for j := range right {
				right[j] = p.load(bs[j])
			}
			for i := range as {
				left := p.load(as[i])
				for j := range right {
					asm.VFMADD231PD(left, right[j], sums[4*j+i])
				}
			}
		})
		out := argument("out")
		for i, sum := range sums {
			asm.VMOVSD(s.total(sum), at(out, 8*(4*first+i)))
		}
	}
	end()
}

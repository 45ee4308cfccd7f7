package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels move groups of four rows between a matrix of eight columns and a linalg.LaneRows. Memory sets their
// pace, so AVX-512 uses those of AVX2. Strides are in bytes.

// transposed loads a block of 4×4, whose lines lie at line(0…3), and returns its other lines.
func (s isa) transposed(line func(k, bytes int) memory, bytes int) (crossing [4]vector) {
	for half := range 2 {
		var joined [2]vector // half of line k, and of line k+2
		for k := range joined {
			joined[k] = s.register()
			asm.VMOVUPD(line(k, bytes+16*half), joined[k].AsX())
			asm.VINSERTF128(operand.U8(1), line(k+2, bytes+16*half), joined[k], joined[k])
		}
		crossing[2*half] = s.apply(asm.VUNPCKLPD, joined[0], joined[1])
		crossing[2*half+1] = s.apply(asm.VUNPCKHPD, joined[0], joined[1])
	}
	return crossing
}

// laneGroups runs body on each block of 4×4: the matrix's columns, the lanes' rows, and the block's place in a row.
func laneGroups(body func(columns, rows func(k, bytes int) memory, rowBytes int)) {
	lanes := argument("lanes")
	step := argument("step")
	across := argument("across")
	halves := [2]reg.Register{argument("matrix"), asm.GP64()}
	asm.LEAQ(memory{Base: halves[0], Index: across, Scale: 4}, halves[1])
	rows := legs(lanes, step)
	left := legs(halves[0], across)
	right := legs(halves[1], across)
	countDown("group", argument("groups"), func() {
		body(left, rows, 0)
		body(right, rows, 32)
		asm.LEAQ(rows(4, 0), lanes)
		asm.ADDQ(operand.U8(32), halves[0])
		asm.ADDQ(operand.U8(32), halves[1])
	})
	end()
}

const laneSignature = "func(lanes *float64, step int, matrix *float64, across, groups int, factor float64)"

func (s isa) toLanes() {
	s.begin("toLanes", laneSignature)
	factor := s.scalarArgument("factor")
	laneGroups(func(columns, rows func(k, bytes int) memory, rowBytes int) {
		for k, row := range s.transposed(columns, 0) {
			asm.VMOVUPD(s.mul(row, factor), rows(k, rowBytes))
		}
	})
}

func (s isa) fromLanes(name string, keep bool) {
	s.begin(name, laneSignature)
	factor := s.scalarArgument("factor")
	laneGroups(func(columns, rows func(k, bytes int) memory, rowBytes int) {
		for k, column := range s.transposed(rows, rowBytes) {
			if keep {
				asm.VFMADD213PD(columns(k, 0), factor, column)
			} else {
				asm.VMULPD(factor, column, column)
			}
			asm.VMOVUPD(column, columns(k, 0))
		}
	})
}

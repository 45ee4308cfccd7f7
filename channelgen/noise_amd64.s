//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define HIGH R8
#define LOW R9
#define LAYERS SI
#define END DI
#define LEFT CX // counts up to 0

// func fillInnerDraws(p *pcg, values []float64, sigma float64) (count int)
TEXT ·fillInnerDraws(SB), NOSPLIT, $0-48
	MOVQ  p+0(FP), AX
	MOVQ  pcg_high(AX), HIGH
	MOVQ  pcg_low(AX), LOW
	LEAQ  ·ziggurat(SB), LAYERS
	MOVSD sigma+32(FP), X1
	MOVQ  $const_multiplierLow, R10
	MOVQ  $const_multiplierHigh, R11
	MOVQ  $const_incrementLow, R12
	MOVQ  $const_incrementHigh, R13
	MOVQ  $const_outputMultiplier, R14
	MOVQ  values_base+8(FP), END
	MOVQ  values_len+16(FP), LEFT
	LEAQ  (END)(LEFT*8), END
	NEGQ  LEFT
	JZ    done
	PCALIGN $32

draw:
	// pcg.next
	MOVQ  LOW, AX
	MULQ  R10
	IMULQ R11, LOW
	IMULQ R10, HIGH
	ADDQ  R12, AX
	ADCQ  R13, DX
	ADDQ  LOW, DX
	ADDQ  DX, HIGH
	MOVQ  AX, LOW

	// pcg.output, into AX
	MOVQ  HIGH, DX
	SHRQ  $32, DX
	XORQ  HIGH, DX
	IMULQ R14, DX
	MOVQ  DX, BX
	SHRQ  $48, BX
	XORQ  BX, DX
	ORQ   $1, AX
	IMULQ DX, AX

	// layerOf, as an offset in BX; a layer has 2⁵ bytes
	MOVQ AX, BX
	SHRQ $(32-5), BX
	ANDL $((const_layerCount-1)*layer__size), BX

	// layer.isInner
	MOVL layer_shift(LAYERS)(BX*1), DX
	ADDL AX, DX
	CMPL DX, layer_span(LAYERS)(BX*1)
	JCC  done

	// layer.value
	XORPS    X0, X0
	CVTSL2SD AX, X0
	MULSD    layer_unit(LAYERS)(BX*1), X0
	MULSD    X1, X0
	MOVSD    X0, (END)(LEFT*8)
	INCQ     LEFT
	JNZ      draw

done:
	MOVQ p+0(FP), AX
	MOVQ HIGH, pcg_high(AX)
	MOVQ LOW, pcg_low(AX)
	ADDQ values_len+16(FP), LEFT
	MOVQ LEFT, count+40(FP)
	RET

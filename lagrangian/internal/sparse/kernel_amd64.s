//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// func rankOneAVX2(c, l, w *float64, stride, from, to int)
TEXT ·rankOneAVX2(SB), NOSPLIT, $0-48
	MOVQ  c+0(FP), DI
	MOVQ  l+8(FP), SI
	MOVQ  w+16(FP), DX
	MOVQ  stride+24(FP), R8
	MOVQ  from+32(FP), CX
	MOVQ  to+40(FP), R9
	MOVQ  CX, AX
	IMULQ R8, AX
	LEAQ  (DI)(AX*8), DI

column:
	VBROADCASTSD (DX)(CX*8), Y0
	MOVQ         CX, AX
	ANDQ         $-4, AX // start at the vector that holds the diagonal

vector:
	VMOVUPD      (DI)(AX*8), Y1
	VFNMADD231PD (SI)(AX*8), Y0, Y1
	VMOVUPD      Y1, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, R8
	JLT          vector

	LEAQ (DI)(R8*8), DI
	INCQ CX
	CMPQ CX, R9
	JLT  column
	VZEROUPPER
	RET

// ACCUMULATE adds the column of A in Y8 and Y9, times one entry of B, to a column of the tile.
#define ACCUMULATE(offset, upper, lower) \
	VBROADCASTSD offset(BX), Y10 \
	VFMADD231PD  Y8, Y10, upper  \
	VFMADD231PD  Y9, Y10, lower

// SUBTRACT takes a column of the tile from the column of C at AX, and moves AX to the next.
#define SUBTRACT(upper, lower) \
	VMOVUPD (AX), Y8      \
	VMOVUPD 32(AX), Y9    \
	VSUBPD  upper, Y8, Y8 \
	VSUBPD  lower, Y9, Y9 \
	VMOVUPD Y8, (AX)      \
	VMOVUPD Y9, 32(AX)    \
	ADDQ    R8, AX

// func stripAVX2(c, a, b *float64, stride, tiles, tile, step, depth int)
TEXT ·stripAVX2(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ tiles+32(FP), R9
	MOVQ tile+40(FP), R10
	MOVQ step+48(FP), R11
	SHLQ $3, R8
	SHLQ $3, R11

next:
	MOVQ   b+16(FP), BX
	MOVQ   depth+56(FP), CX
	MOVQ   DX, SI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	PCALIGN $32

product:
	VMOVUPD (SI), Y8
	VMOVUPD 32(SI), Y9
	ACCUMULATE(0, Y0, Y1)
	ACCUMULATE(8, Y2, Y3)
	ACCUMULATE(16, Y4, Y5)
	ACCUMULATE(24, Y6, Y7)
	ADDQ    R11, SI
	ADDQ    $32, BX
	DECQ    CX
	JNZ     product

	MOVQ DI, AX
	SUBTRACT(Y0, Y1)
	SUBTRACT(Y2, Y3)
	SUBTRACT(Y4, Y5)
	SUBTRACT(Y6, Y7)
	ADDQ $64, DI
	LEAQ (DX)(R10*8), DX
	DECQ R9
	JNZ  next
	VZEROUPPER
	RET

// MAGNITUDE_MASK sets every bit of a vector but the signs.
#define MAGNITUDE_MASK(y) \
	VPCMPEQQ y, y, y \
	VPSRLQ   $1, y, y

// func multipliersAVX2(l, w, mass *float64, n int, reciprocal float64)
TEXT ·multipliersAVX2(SB), NOSPLIT, $0-40
	MOVQ         l+0(FP), SI
	MOVQ         w+8(FP), DI
	MOVQ         mass+16(FP), DX
	MOVQ         n+24(FP), CX
	VBROADCASTSD reciprocal+32(FP), Y0
	MAGNITUDE_MASK(Y1)
	XORQ         AX, AX

vector:
	VMOVUPD (SI)(AX*8), Y2
	VMULPD  Y0, Y2, Y3
	VMOVUPD Y2, (DI)(AX*8)
	VMOVUPD Y3, (SI)(AX*8)
	VMULPD  Y2, Y3, Y3
	VANDPD  Y1, Y3, Y3
	VADDPD  (DX)(AX*8), Y3, Y3
	VMOVUPD Y3, (DX)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     vector
	VZEROUPPER
	RET

// func largestMagnitudeAVX2(x *float64, n int) float64
TEXT ·largestMagnitudeAVX2(SB), NOSPLIT, $0-24
	MOVQ   x+0(FP), SI
	MOVQ   n+8(FP), CX
	MAGNITUDE_MASK(Y1)
	SUBQ   $4, CX
	VANDPD (SI)(CX*8), Y1, Y0 // the last vector, which may overlap the others
	VCMPPD $3, Y0, Y0, Y3     // all ones, a NaN, where there is a NaN
	XORQ   AX, AX

vector:
	VANDPD (SI)(AX*8), Y1, Y2
	VMAXPD Y2, Y0, Y0
	VCMPPD $3, Y2, Y2, Y2
	VORPD  Y2, Y3, Y3
	ADDQ   $4, AX
	CMPQ   AX, CX
	JLT    vector

	VEXTRACTF128 $1, Y0, X2
	VMAXPD       X2, X0, X0
	VPERMILPD    $1, X0, X2
	VMAXPD       X2, X0, X0
	VPTEST       Y3, Y3
	JZ           done
	VMOVAPD      X1, X0 // the mask is a NaN

done:
	VMOVSD X0, ret+16(FP)
	VZEROUPPER
	RET

// MAGNITUDE_OF_PRODUCT sets out to |(scale·x)·y|. Y15 is the mask.
#define MAGNITUDE_OF_PRODUCT(scale, x, y, out) \
	VMULPD scale, x, out \
	VMULPD y, out, out   \
	VANDPD Y15, out, out

// func pairMultipliersAVX2(l1, l2, w1, w2, mass *float64, n int, d *pairPivot)
TEXT ·pairMultipliersAVX2(SB), NOSPLIT, $0-56
	MOVQ         l1+0(FP), SI
	MOVQ         l2+8(FP), DI
	MOVQ         w1+16(FP), R8
	MOVQ         w2+24(FP), R9
	MOVQ         mass+32(FP), DX
	MOVQ         n+40(FP), CX
	MOVQ         d+48(FP), BX
	VBROADCASTSD pairPivot_a(BX), Y0
	VBROADCASTSD pairPivot_b(BX), Y1
	VADDPD       Y1, Y1, Y1
	VBROADCASTSD pairPivot_c(BX), Y2
	VBROADCASTSD pairPivot_i11(BX), Y3
	VBROADCASTSD pairPivot_i21(BX), Y4
	VBROADCASTSD pairPivot_i22(BX), Y5
	MAGNITUDE_MASK(Y15)
	XORQ         AX, AX

vector:
	VMOVUPD (SI)(AX*8), Y6
	VMOVUPD (DI)(AX*8), Y7
	VMOVUPD Y6, (R8)(AX*8)
	VMOVUPD Y7, (R9)(AX*8)
	VMULPD  Y3, Y6, Y8
	VMULPD  Y4, Y7, Y10
	VADDPD  Y10, Y8, Y8
	VMULPD  Y4, Y6, Y9
	VMULPD  Y5, Y7, Y10
	VADDPD  Y10, Y9, Y9
	VMOVUPD Y8, (SI)(AX*8)
	VMOVUPD Y9, (DI)(AX*8)
	MAGNITUDE_OF_PRODUCT(Y0, Y8, Y8, Y6)
	MAGNITUDE_OF_PRODUCT(Y1, Y8, Y9, Y7)
	MAGNITUDE_OF_PRODUCT(Y2, Y9, Y9, Y10)
	VADDPD  Y7, Y6, Y6
	VADDPD  Y10, Y6, Y6
	VADDPD  (DX)(AX*8), Y6, Y6
	VMOVUPD Y6, (DX)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     vector
	VZEROUPPER
	RET

// ADD_ENTRY adds the k-th value from DX to the column at R9, in the k-th row from BX.
#define ADD_ENTRY(k) \
	MOVL   (4*k)(BX), AX      \
	VMOVSD (8*k)(DX), X0      \
	VADDSD (R9)(AX*8), X0, X0 \
	VMOVSD X0, (R9)(AX*8)

// func addPackedAVX2(c *float64, stride int, rows *int32, n int, values *float64, columns int)
TEXT ·addPackedAVX2(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), DI
	MOVQ stride+8(FP), R8
	MOVQ rows+16(FP), SI
	MOVQ n+24(FP), R10
	MOVQ values+32(FP), DX
	MOVQ columns+40(FP), R11

column:
	MOVL  (SI), R9
	IMULQ R8, R9
	LEAQ  (DI)(R9*8), R9
	MOVQ  SI, BX
	MOVQ  R10, CX

	// The odd entries go first, so that every column has the same groups of four.
odd:
	TESTQ $3, CX
	JZ    groups
	ADD_ENTRY(0)
	ADDQ  $4, BX
	ADDQ  $8, DX
	DECQ  CX
	JMP   odd

groups:
	TESTQ CX, CX
	JZ    next

group:
	MOVL    (BX), AX
	LEAL    3(AX), R12
	CMPL    R12, 12(BX)
	JNE     scattered
	VMOVUPD (DX), Y0
	VADDPD  (R9)(AX*8), Y0, Y0
	VMOVUPD Y0, (R9)(AX*8)

added:
	ADDQ $16, BX
	ADDQ $32, DX
	SUBQ $4, CX
	JNZ  group

next:
	ADDQ $4, SI
	DECQ R10
	DECQ R11
	JNZ  column
	VZEROUPPER
	RET

scattered:
	ADD_ENTRY(0)
	ADD_ENTRY(1)
	ADD_ENTRY(2)
	ADD_ENTRY(3)
	JMP added

// The substitutions read L once, from memory, so they ask for it this many bytes ahead.
#define AHEAD 2048

// func forwardAVX2(y, lower *float64, order, pivots int)
TEXT ·forwardAVX2(SB), NOSPLIT, $0-32
	MOVQ y+0(FP), DI
	MOVQ lower+8(FP), SI
	MOVQ order+16(FP), R8
	MOVQ pivots+24(FP), R9

column:
	VBROADCASTSD (DI), Y0
	ADDQ         $8, DI
	DECQ         R8
	MOVQ         DI, BX
	MOVQ         R8, CX

	// The odd entries go first, so that every column has the same groups of four.
odd:
	TESTQ  $3, CX
	JZ     groups
	VMULSD (SI), X0, X1
	VMOVSD (BX), X2
	VSUBSD X1, X2, X2
	VMOVSD X2, (BX)
	ADDQ   $8, SI
	ADDQ   $8, BX
	DECQ   CX
	JMP    odd

groups:
	TESTQ CX, CX
	JZ    next

group:
	PREFETCHT0 AHEAD(SI)
	VMULPD     (SI), Y0, Y1
	VMOVUPD    (BX), Y2
	VSUBPD     Y1, Y2, Y2
	VMOVUPD    Y2, (BX)
	ADDQ       $32, SI
	ADDQ       $32, BX
	SUBQ       $4, CX
	JNZ        group

next:
	DECQ R9
	JNZ  column
	VZEROUPPER
	RET

// func backwardAVX2(y, lower *float64, order, pivots, entries int)
TEXT ·backwardAVX2(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DI
	MOVQ lower+8(FP), SI
	MOVQ order+16(FP), R8
	MOVQ pivots+24(FP), R9
	MOVQ entries+32(FP), AX
	LEAQ (SI)(AX*8), SI

	// Each column is read from its end, so that all of L is one descending stream.
column:
	LEAQ   (DI)(R8*8), BX
	MOVQ   R8, CX
	SUBQ   R9, CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	CMPQ   CX, $8
	JLE    four

eight:
	SUBQ        $64, SI
	SUBQ        $64, BX
	PREFETCHT0  -AHEAD(SI)
	VMOVUPD     32(SI), Y2
	VMOVUPD     (SI), Y3
	VFMADD231PD 32(BX), Y2, Y0
	VFMADD231PD (BX), Y3, Y1
	SUBQ        $8, CX
	CMPQ        CX, $8
	JGT         eight

four:
	PREFETCHT0  -AHEAD(SI)
	CMPQ        CX, $4
	JLE         sum
	SUBQ        $32, SI
	SUBQ        $32, BX
	VMOVUPD     (SI), Y2
	VFMADD231PD (BX), Y2, Y0
	SUBQ        $4, CX

sum:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	TESTQ        CX, CX
	JZ           next

	// The entry of y found last comes last and alone, so that the rest need not wait for it.
one:
	SUBQ        $8, SI
	SUBQ        $8, BX
	VMOVSD      (SI), X2
	VFMADD231SD (BX), X2, X0
	DECQ        CX
	JNZ         one

next:
	VMOVSD -8(BX), X1
	VSUBSD X0, X1, X1
	VMOVSD X1, -8(BX)
	DECQ   R9
	JNZ    column
	VZEROUPPER
	RET

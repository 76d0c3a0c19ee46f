//go:build !noasm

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

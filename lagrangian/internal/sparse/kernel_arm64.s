//go:build !noasm

#include "textflag.h"

// Instructions on two doubles that the assembler lacks. The arguments are the
// numbers of vector registers, the result last.
#define FADD2(m, n, d) WORD $(0x4E60D400 | (m)<<16 | (n)<<5 | (d))
#define FSUB2(m, n, d) WORD $(0x4EE0D400 | (m)<<16 | (n)<<5 | (d)) // n − m
#define FMUL2(m, n, d) WORD $(0x6E60DC00 | (m)<<16 | (n)<<5 | (d))
#define FMAX2(m, n, d) WORD $(0x4E60F400 | (m)<<16 | (n)<<5 | (d)) // NaN if either is
#define FABS2(n, d) WORD $(0x4EE0F800 | (n)<<5 | (d))
#define FMAXP(n, d) WORD $(0x7E70F800 | (n)<<5 | (d)) // of the two halves

// func rankOneNEON(c, l, w *float64, stride, from, to int)
TEXT ·rankOneNEON(SB), NOSPLIT, $0-48
	MOVD c+0(FP), R0
	MOVD l+8(FP), R1
	MOVD w+16(FP), R2
	MOVD stride+24(FP), R3
	MOVD from+32(FP), R4
	MOVD to+40(FP), R5
	MUL  R3, R4, R6
	ADD  R6<<3, R0
	ADD  R4<<3, R2

column:
	VLD1R.P 8(R2), [V0.D2]
	AND     $-4, R4, R6 // start at the four that hold the diagonal
	ADD     R6<<3, R0, R7
	ADD     R6<<3, R1, R8

vector:
	VLD1   (R7), [V1.D2, V2.D2]
	VLD1.P 32(R8), [V3.D2, V4.D2]
	VFMLS  V0.D2, V3.D2, V1.D2
	VFMLS  V0.D2, V4.D2, V2.D2
	VST1.P [V1.D2, V2.D2], 32(R7)
	ADD    $4, R6
	CMP    R3, R6
	BLT    vector

	ADD R3<<3, R0
	ADD $1, R4
	CMP R5, R4
	BLT column
	RET

// A column of a tile is four vectors.
#define ZERO(s0, s1, s2, s3) \
	VEOR s0.B16, s0.B16, s0.B16 \
	VEOR s1.B16, s1.B16, s1.B16 \
	VEOR s2.B16, s2.B16, s2.B16 \
	VEOR s3.B16, s3.B16, s3.B16

// ACCUMULATE adds the column of A in V16 to V19, times an entry of B, to a column of the tile.
#define ACCUMULATE(b, s0, s1, s2, s3) \
	VFMLA b.D2, V16.D2, s0.D2 \
	VFMLA b.D2, V17.D2, s1.D2 \
	VFMLA b.D2, V18.D2, s2.D2 \
	VFMLA b.D2, V19.D2, s3.D2

// SUBTRACT takes the column of the tile that starts at register number s from the
// column of C at R8, and moves R8 to the next.
#define SUBTRACT(s) \
	VLD1 (R8), [V16.D2, V17.D2, V18.D2, V19.D2] \
	FSUB2(s, 16, 16)                            \
	FSUB2(s+1, 17, 17)                          \
	FSUB2(s+2, 18, 18)                          \
	FSUB2(s+3, 19, 19)                          \
	VST1 [V16.D2, V17.D2, V18.D2, V19.D2], (R8) \
	ADD  R3<<3, R8

// func stripNEON(c, a, b *float64, stride, tiles, tile, step, depth int)
TEXT ·stripNEON(SB), NOSPLIT, $0-64
	MOVD c+0(FP), R0
	MOVD a+8(FP), R1
	MOVD stride+24(FP), R3
	MOVD tiles+32(FP), R4
	MOVD tile+40(FP), R5
	MOVD step+48(FP), R6

next:
	MOVD b+16(FP), R2
	MOVD depth+56(FP), R7
	MOVD R1, R8
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	ZERO(V8, V9, V10, V11)
	ZERO(V12, V13, V14, V15)

product:
	VLD1    (R8), [V16.D2, V17.D2, V18.D2, V19.D2]
	VLD4R.P 32(R2), [V20.D2, V21.D2, V22.D2, V23.D2]
	ACCUMULATE(V20, V0, V1, V2, V3)
	ACCUMULATE(V21, V4, V5, V6, V7)
	ACCUMULATE(V22, V8, V9, V10, V11)
	ACCUMULATE(V23, V12, V13, V14, V15)
	ADD     R6<<3, R8
	SUBS    $1, R7
	BNE     product

	MOVD R0, R8
	SUBTRACT(0)
	SUBTRACT(4)
	SUBTRACT(8)
	SUBTRACT(12)
	ADD  $64, R0
	ADD  R5<<3, R1
	SUBS $1, R4
	BNE  next
	RET

// func multipliersNEON(l, w, mass *float64, n int, reciprocal float64)
TEXT ·multipliersNEON(SB), NOSPLIT, $0-40
	MOVD  l+0(FP), R0
	MOVD  w+8(FP), R1
	MOVD  mass+16(FP), R2
	MOVD  n+24(FP), R3
	FMOVD reciprocal+32(FP), F0
	VDUP  V0.D[0], V0.D2

vector:
	VLD1   (R0), [V1.D2, V2.D2]
	VLD1   (R2), [V5.D2, V6.D2]
	FMUL2(0, 1, 3)
	FMUL2(0, 2, 4)
	VST1.P [V1.D2, V2.D2], 32(R1)
	VST1.P [V3.D2, V4.D2], 32(R0)
	FMUL2(1, 3, 3)
	FMUL2(2, 4, 4)
	FABS2(3, 3)
	FABS2(4, 4)
	FADD2(3, 5, 5)
	FADD2(4, 6, 6)
	VST1.P [V5.D2, V6.D2], 32(R2)
	SUBS   $4, R3
	BNE    vector
	RET

// func largestMagnitudeNEON(x *float64, n int) float64
TEXT ·largestMagnitudeNEON(SB), NOSPLIT, $0-24
	MOVD x+0(FP), R0
	MOVD n+8(FP), R1
	SUB  $4, R1
	ADD  R1<<3, R0, R2
	VLD1 (R2), [V0.D2, V1.D2] // the last four, which may overlap the others
	FABS2(0, 0)
	FABS2(1, 1)

vector:
	VLD1.P 32(R0), [V2.D2, V3.D2]
	FABS2(2, 2)
	FABS2(3, 3)
	FMAX2(2, 0, 0)
	FMAX2(3, 1, 1)
	CMP    R2, R0
	BLO    vector

	FMAX2(1, 0, 0)
	FMAXP(0, 0)
	FMOVD F0, ret+16(FP)
	RET

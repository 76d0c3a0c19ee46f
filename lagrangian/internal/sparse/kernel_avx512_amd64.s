//go:build !noasm

#include "textflag.h"

// These give each entry the same operations, in the same order, as the AVX2 kernels.

// func rankOneAVX512(c, l, w *float64, stride, from, to int)
TEXT ·rankOneAVX512(SB), NOSPLIT, $0-48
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
	VBROADCASTSD (DX)(CX*8), Z0
	MOVQ         CX, AX
	ANDQ         $-8, AX // start at the vector that holds the diagonal

vector:
	VMOVUPD      (DI)(AX*8), Z1
	VFNMADD231PD (SI)(AX*8), Z0, Z1
	VMOVUPD      Z1, (DI)(AX*8)
	ADDQ         $8, AX
	CMPQ         AX, R8
	JLT          vector

	LEAQ (DI)(R8*8), DI
	INCQ CX
	CMPQ CX, R9
	JLT  column
	VZEROUPPER
	RET

// A tile of sums is four vectors, one for each column.
#define ZERO(s0, s1, s2, s3) \
	VPXORQ s0, s0, s0 \
	VPXORQ s1, s1, s1 \
	VPXORQ s2, s2, s2 \
	VPXORQ s3, s3, s3

// ROW_OF_B spreads the row of B at BX over Z16 to Z19.
#define ROW_OF_B \
	VBROADCASTSD (BX), Z16   \
	VBROADCASTSD 8(BX), Z17  \
	VBROADCASTSD 16(BX), Z18 \
	VBROADCASTSD 24(BX), Z19

// ACCUMULATE adds a column of a tile of A, times that row, to a tile of sums.
#define ACCUMULATE(column, s0, s1, s2, s3) \
	VMOVUPD     column, Z20  \
	VFMADD231PD Z20, Z16, s0 \
	VFMADD231PD Z20, Z17, s1 \
	VFMADD231PD Z20, Z18, s2 \
	VFMADD231PD Z20, Z19, s3

#define SUBTRACT_COLUMN(column, sum) \
	VMOVUPD column, Z20   \
	VSUBPD  sum, Z20, Z20 \
	VMOVUPD Z20, column

// SUBTRACT takes a tile of sums from the tile of C at DI, and moves DI and DX to the next tiles.
#define SUBTRACT(s0, s1, s2, s3) \
	SUBTRACT_COLUMN((DI), s0)        \
	SUBTRACT_COLUMN((DI)(R8*1), s1)  \
	SUBTRACT_COLUMN((DI)(R8*2), s2)  \
	SUBTRACT_COLUMN((DI)(R12*1), s3) \
	ADDQ $64, DI                     \
	ADDQ R10, DX

#define PREFETCH(offset) \
	PREFETCHT0 offset(DI)        \
	PREFETCHT0 offset(DI)(R8*1)  \
	PREFETCHT0 offset(DI)(R8*2)  \
	PREFETCHT0 offset(DI)(R12*1)

// func stripAVX512(c, a, b *float64, stride, tiles, tile, step, depth int)
TEXT ·stripAVX512(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ tiles+32(FP), R9
	MOVQ tile+40(FP), R10
	MOVQ step+48(FP), R11
	SHLQ $3, R8
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R8)(R8*2), R12

next:
	MOVQ b+16(FP), BX
	MOVQ depth+56(FP), CX
	MOVQ DX, SI
	ZERO(Z0, Z1, Z2, Z3)
	CMPQ R9, $2
	JLT  one
	ZERO(Z4, Z5, Z6, Z7)
	CMPQ R9, $2
	JEQ  two
	ZERO(Z8, Z9, Z10, Z11)
	PREFETCH(0)
	PREFETCH(64)
	PREFETCH(128)
	PCALIGN $32

three:
	ROW_OF_B
	ACCUMULATE((SI), Z0, Z1, Z2, Z3)
	ACCUMULATE((SI)(R10*1), Z4, Z5, Z6, Z7)
	ACCUMULATE((SI)(R10*2), Z8, Z9, Z10, Z11)
	ADDQ R11, SI
	ADDQ $32, BX
	DECQ CX
	JNZ  three
	SUBTRACT(Z0, Z1, Z2, Z3)
	SUBTRACT(Z4, Z5, Z6, Z7)
	SUBTRACT(Z8, Z9, Z10, Z11)
	SUBQ $3, R9
	JNZ  next
	VZEROUPPER
	RET

two:
	ROW_OF_B
	ACCUMULATE((SI), Z0, Z1, Z2, Z3)
	ACCUMULATE((SI)(R10*1), Z4, Z5, Z6, Z7)
	ADDQ R11, SI
	ADDQ $32, BX
	DECQ CX
	JNZ  two
	SUBTRACT(Z0, Z1, Z2, Z3)
	SUBTRACT(Z4, Z5, Z6, Z7)
	VZEROUPPER
	RET

one:
	ROW_OF_B
	ACCUMULATE((SI), Z0, Z1, Z2, Z3)
	ADDQ R11, SI
	ADDQ $32, BX
	DECQ CX
	JNZ  one
	SUBTRACT(Z0, Z1, Z2, Z3)
	VZEROUPPER
	RET

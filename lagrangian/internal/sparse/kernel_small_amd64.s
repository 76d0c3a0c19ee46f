//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// Four of these, from the right place, mask the lanes below a diagonal entry.
DATA below<>+0(SB)/8, $0
DATA below<>+8(SB)/8, $0
DATA below<>+16(SB)/8, $0
DATA below<>+24(SB)/8, $0
DATA below<>+32(SB)/8, $-1
DATA below<>+40(SB)/8, $-1
DATA below<>+48(SB)/8, $-1
DATA below<>+56(SB)/8, $-1
GLOBL below<>(SB), RODATA|NOPTR, $64

// func plainPivotsAVX2(a, w, mass *float64, blocks *block, stride, order, from, to int, test *plainTest) (done, negative int)
TEXT ·plainPivotsAVX2(SB), NOSPLIT, $0-88
	MOVQ     a+0(FP), SI
	MOVQ     w+8(FP), R10
	MOVQ     mass+16(FP), R11
	MOVQ     blocks+24(FP), R12
	MOVQ     stride+32(FP), R8
	MOVQ     order+40(FP), R9
	MOVQ     from+48(FP), BX
	MOVQ     test+64(FP), AX
	VMOVSD   plainTest_growth(AX), X12
	VMOVSD   plainTest_ofMass(AX), X13
	VMOVSD   plainTest_least(AX), X14
	VMOVSD   $1.0, X11
	VPCMPEQQ Y10, Y10, Y10
	VPSRLQ   $1, Y10, Y10 // every bit but the signs
	XORQ     R13, R13
	MOVQ     BX, AX
	IMULQ    R8, AX
	LEAQ     (SI)(AX*8), SI

	// BX is the pivot, SI its column, and DX the vector that holds the row below it.
pivot:
	VMOVSD      (SI)(BX*8), X0
	VANDPD      X10, X0, X1
	VMOVSD      (R11)(BX*8), X2
	VFMADD213SD X14, X13, X2
	VUCOMISD    X2, X1
	JLS         finish // too small, or NaN
	VDIVSD      X0, X11, X3
	VMULSD      X12, X1, X1
	VBROADCASTSD X1, Y1
	LEAQ        1(BX), DX
	MOVQ        DX, AX
	ANDQ        $3, AX
	SUBQ        AX, DX
	NEGQ        AX
	LEAQ        below<>+32(SB), CX
	VMOVUPD     (CX)(AX*8), Y9
	CMPQ        DX, R8
	JGE         accept

	VANDPD (SI)(DX*8), Y9, Y4
	VXORPD Y5, Y5, Y5
	MOVQ   DX, AX

compare:
	VMOVUPD Y4, (R10)(AX*8)
	VANDPD  Y10, Y4, Y4
	VCMPPD  $6, Y1, Y4, Y4 // not at most the limit
	VORPD   Y4, Y5, Y5
	ADDQ    $4, AX
	CMPQ    AX, R8
	JGE     compared
	VMOVUPD (SI)(AX*8), Y4
	JMP     compare

compared:
	VTESTPD      Y5, Y5
	JNZ          finish
	VBROADCASTSD X3, Y6

multiply:
	VMOVUPD (R10)(DX*8), Y4
	VMULPD  Y6, Y4, Y5
	VMOVUPD Y5, (SI)(DX*8)
	VMULPD  Y4, Y5, Y5
	VANDPD  Y10, Y5, Y5
	VADDPD  (R11)(DX*8), Y5, Y5
	VMOVUPD Y5, (R11)(DX*8)
	ADDQ    $4, DX
	CMPQ    DX, R8
	JLT     multiply

accept:
	VMOVSD X3, block_diagonal(R12)
	MOVQ   $0, block_below(R12)
	ADDQ   $block__size, R12
	VMOVQ  X0, AX
	SHRQ   $63, AX
	ADDQ   AX, R13
	INCQ   BX
	MOVQ   SI, DI
	MOVQ   BX, CX
	CMPQ   CX, R9
	JGE    finish

column:
	LEAQ         (DI)(R8*8), DI
	VBROADCASTSD (R10)(CX*8), Y0
	MOVQ         CX, AX
	ANDQ         $-4, AX

vector:
	VMOVUPD      (DI)(AX*8), Y1
	VFNMADD231PD (SI)(AX*8), Y0, Y1
	VMOVUPD      Y1, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, R8
	JLT          vector
	INCQ         CX
	CMPQ         CX, R9
	JLT          column

	LEAQ (SI)(R8*8), SI
	CMPQ BX, to+56(FP)
	JLT  pivot

finish:
	MOVQ BX, done+72(FP)
	MOVQ R13, negative+80(FP)
	VZEROUPPER
	RET

// func packAVX2(packed, a *float64, stride, length, columns int)
TEXT ·packAVX2(SB), NOSPLIT, $0-40
	MOVQ packed+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ length+24(FP), CX
	MOVQ columns+32(FP), DX

column:
	XORQ AX, AX

vector:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     vector
	LEAQ    (DI)(CX*8), DI
	LEAQ    8(SI)(R8*8), SI
	DECQ    CX
	DECQ    DX
	JNZ     column
	VZEROUPPER
	RET

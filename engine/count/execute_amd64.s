#include "textflag.h"

// WITH_A combines the block in Y0-Y3 with the one at AX.
#define WITH_A(OP) \
	OP (AX), Y0, Y0; \
	OP 32(AX), Y1, Y1; \
	OP 64(AX), Y2, Y2; \
	OP 96(AX), Y3, Y3

// COUNT adds the ones of two words of a & b to R11.
#define COUNT(AT) \
	MOVQ    AT(AX), R12; \
	MOVQ    AT+8(AX), R13; \
	ANDQ    AT(BX), R12; \
	ANDQ    AT+8(BX), R13; \
	POPCNTQ R12, R12; \
	POPCNTQ R13, R13; \
	ADDQ    R12, R11; \
	ADDQ    R13, R11

// func executeAVX2(code []instruction, memory []block, counts []uint64)
TEXT ·executeAVX2(SB), NOSPLIT, $0-72
	MOVQ     code_base+0(FP), SI
	MOVQ     code_len+8(FP), CX
	MOVQ     memory_base+24(FP), DI
	MOVQ     counts_base+48(FP), R8
	VPCMPEQQ Y4, Y4, Y4

next:
	MOVL    (SI), R9
	MOVL    4(SI), DX
	MOVL    8(SI), AX
	MOVL    12(SI), BX
	SHLQ    $7, AX
	SHLQ    $7, BX
	ADDQ    DI, AX
	ADDQ    DI, BX
	CMPL    R9, $4
	JEQ     count
	VMOVDQU (BX), Y0
	VMOVDQU 32(BX), Y1
	VMOVDQU 64(BX), Y2
	VMOVDQU 96(BX), Y3
	CMPL    R9, $1
	JLT     xor
	JEQ     and
	CMPL    R9, $2
	JEQ     andnot
	WITH_A(VPOR)
	VPXOR   Y4, Y0, Y0
	VPXOR   Y4, Y1, Y1
	VPXOR   Y4, Y2, Y2
	VPXOR   Y4, Y3, Y3
	JMP     store

andnot:
	WITH_A(VPANDN)
	JMP store

and:
	WITH_A(VPAND)
	JMP store

count:
	XORQ R11, R11
	COUNT(0)
	COUNT(16)
	COUNT(32)
	COUNT(48)
	COUNT(64)
	COUNT(80)
	COUNT(96)
	COUNT(112)
	ADDQ R11, (R8)(DX*8)
	JMP  advance

xor:
	WITH_A(VPXOR)

store:
	SHLQ    $7, DX
	ADDQ    DI, DX
	VMOVDQU Y0, (DX)
	VMOVDQU Y1, 32(DX)
	VMOVDQU Y2, 64(DX)
	VMOVDQU Y3, 96(DX)

advance:
	ADDQ $16, SI
	DECQ CX
	JNZ  next
	VZEROUPPER
	RET

#include "go_asm.h"
#include "textflag.h"
#include "slots_amd64.h"

// EACH applies a macro to the eight parts of a block: their offsets, and their registers in a sum.
#define EACH(DO) \
	DO(0, Y0); \
	DO(32, Y1); \
	DO(64, Y2); \
	DO(96, Y3); \
	DO(128, Y4); \
	DO(160, Y5); \
	DO(192, Y6); \
	DO(224, Y7)

// GATE computes a part of a gate, whose negations are in Y8 and Y9.
#define GATE(AT, Y) \
	VPXOR   AT(AX), Y8, Y10; \
	VPXOR   AT(BX), Y9, Y; \
	VPAND   Y10, Y, Y; \
	VPXOR   AT(R8), Y, Y; \
	VMOVDQU Y, AT(DX)

// func evaluateAVX2(gates []gate, memory []Block)
TEXT ·evaluateAVX2(SB), NOSPLIT, $0-48
	MOVQ gates_base+0(FP), SI
	MOVQ gates_len+8(FP), CX
	MOVQ memory_base+24(FP), DI

next:
	OPERANDS
	VPBROADCASTD gate_negateA(SI), Y8
	VPBROADCASTD gate_negateB(SI), Y9
	EACH(GATE)
	ADDQ         $gate__size, SI
	DECQ         CX
	JNZ          next
	VZEROUPPER
	RET

// nibbles holds the number of ones in each value of four bits, and then the mask for those bits.
DATA  nibbles<>+0(SB)/8, $0x0302020102010100
DATA  nibbles<>+8(SB)/8, $0x0403030203020201
DATA  nibbles<>+16(SB)/4, $0x0f0f0f0f
GLOBL nibbles<>(SB), RODATA|NOPTR, $20

#define CLEAR(AT, Y) VPXOR Y, Y, Y

// PREPARE empties the sum, and puts the table into Y8, the mask into Y9, and 0 into Y10 and Y11.
#define PREPARE \
	EACH(CLEAR); \
	VBROADCASTI128 nibbles<>(SB), Y8; \
	VPBROADCASTD   nibbles<>+16(SB), Y9; \
	VPXOR          Y10, Y10, Y10; \
	VPXOR          Y11, Y11, Y11

// ONES adds the ones in each byte of a register to the bytes of Y11.
#define ONES(Y) \
	VPSRLW  $4, Y, Y13; \
	VPAND   Y9, Y, Y12; \
	VPAND   Y9, Y13, Y13; \
	VPSHUFB Y12, Y8, Y12; \
	VPSHUFB Y13, Y8, Y13; \
	VPADDB  Y12, Y13, Y12; \
	VPADDB  Y12, Y11, Y11

// These join a part of the sum and of the block at AX. ADD keeps the result, TRY counts it, and STEP does both.
#define ADD(AT, Y) VPXOR AT(AX), Y, Y

#define TRY(AT, Y) \
	VPXOR AT(AX), Y, Y12; \
	ONES(Y12)

#define STEP(AT, Y) \
	ADD(AT, Y); \
	ONES(Y)

// COUNT moves the sum of the bytes of Y11 into the counter at R8, and goes on to the next counter.
#define COUNT \
	VPSADBW      Y10, Y11, Y12; \
	VPXOR        Y11, Y11, Y11; \
	VEXTRACTI128 $1, Y12, X13; \
	VPADDD       X13, X12, X12; \
	VPSHUFD      $2, X12, X13; \
	VPADDD       X13, X12, X12; \
	VMOVD        X12, DX; \
	ADDL         DX, (R8); \
	ADDQ         $4, R8

// func countSumsAVX2(base, members []slot, memory []Block, counts []uint32)
TEXT ·countSumsAVX2(SB), NOSPLIT, $0-96
	MOVQ base_base+0(FP), SI
	MOVQ base_len+8(FP), CX
	MOVQ memory_base+48(FP), DI
	MOVQ counts_base+72(FP), R8
	PREPARE

base:
	DECQ CX
	JS   members
	LOCATE((SI)(CX*4), AX)
	EACH(ADD)
	JMP  base

members:
	MOVQ members_base+24(FP), SI
	MOVQ members_len+32(FP), CX

next:
	LOCATE((SI), AX)
	EACH(TRY)
	COUNT
	ADDQ $4, SI
	DECQ CX
	JNZ  next
	VZEROUPPER
	RET

// func countTableAVX2(members []slot, memory []Block, counts []uint32)
TEXT ·countTableAVX2(SB), NOSPLIT, $0-72
	MOVQ members_base+0(FP), SI
	MOVQ memory_base+24(FP), DI
	MOVQ counts_base+48(FP), R8
	MOVQ counts_len+56(FP), CX
	XORQ BX, BX
	PREPARE

next:
	INCQ   BX
	TZCNTQ BX, AX
	LOCATE((SI)(AX*4), AX)
	EACH(STEP)
	COUNT
	CMPQ   BX, CX
	JLT    next
	VZEROUPPER
	RET

// func countSwapsAVX2(members []slot, swaps []swap, memory []Block, counts []uint32)
TEXT ·countSwapsAVX2(SB), NOSPLIT, $0-96
	MOVQ members_base+0(FP), SI
	MOVQ swaps_base+24(FP), BX
	MOVQ memory_base+48(FP), DI
	MOVQ counts_base+72(FP), R8
	MOVQ counts_len+80(FP), CX
	PREPARE
	LOCATE((SI), AX)
	EACH(ADD)

next:
	SWAPPED
	EACH(ADD)
	MOVQ DX, AX
	EACH(STEP)
	COUNT
	DECQ CX
	JNZ  next
	VZEROUPPER
	RET

// HALF applies a macro to the eight counters of half a block: their offsets and registers.
#define HALF(DO) \
	DO(0, X0); \
	DO(16, X1); \
	DO(32, X2); \
	DO(48, X3); \
	DO(64, X4); \
	DO(80, X5); \
	DO(96, X6); \
	DO(112, X7)

// These are the steps of AES on one counter. X8 holds the round key, X9 the next counter and X10 the number 1.
#define FIRST(AT, X) \
	VPXOR  X8, X9, X; \
	VPADDQ X10, X9, X9

#define MIDDLE(AT, X) VAESENC X8, X, X

#define LAST(AT, X) \
	VAESENCLAST X8, X, X; \
	VMOVDQU     X, AT(DI)

// func drawAVX2(into *Block, keys *roundKeys, low, high uint64)
TEXT ·drawAVX2(SB), NOSPLIT, $0-32
	MOVQ    into+0(FP), DI
	MOVQ    keys+8(FP), SI
	VMOVQ   low+16(FP), X9
	VPINSRQ $1, high+24(FP), X9, X9
	MOVQ    $1, AX
	VMOVQ   AX, X10
	LEAQ    256(DI), DX

half:
	VMOVDQU (SI), X8
	HALF(FIRST)
	MOVQ    $16, CX

middle:
	VMOVDQU (SI)(CX*1), X8
	HALF(MIDDLE)
	ADDQ    $16, CX
	CMPQ    CX, $160
	JLT     middle
	VMOVDQU 160(SI), X8
	HALF(LAST)
	ADDQ    $128, DI
	CMPQ    DI, DX
	JNE     half
	RET

// KEY turns the round key in X0 into the next, and stores that.
#define KEY(CONSTANT) \
	VAESKEYGENASSIST $CONSTANT, X0, X1; \
	VPSHUFD          $0xff, X1, X1; \
	VPSLLDQ          $4, X0, X2; \
	VPXOR            X2, X0, X0; \
	VPSLLDQ          $8, X0, X2; \
	VPXOR            X2, X0, X0; \
	VPXOR            X1, X0, X0; \
	ADDQ             $16, DI; \
	VMOVDQU          X0, (DI)

// func expandKey(keys *roundKeys)
TEXT ·expandKey(SB), NOSPLIT, $0-8
	MOVQ    keys+0(FP), DI
	VMOVDQU (DI), X0
	KEY(0x01)
	KEY(0x02)
	KEY(0x04)
	KEY(0x08)
	KEY(0x10)
	KEY(0x20)
	KEY(0x40)
	KEY(0x80)
	KEY(0x1b)
	KEY(0x36)
	RET

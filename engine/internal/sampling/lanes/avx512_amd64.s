#include "go_asm.h"
#include "textflag.h"
#include "slots_amd64.h"

// GATE computes a quarter of a gate, whose negations are in Z4 and Z5. The truth table 0x28 is (x ^ y) & z.
#define GATE(AT, Z) \
	VPXORD     AT(AX), Z4, Z6; \
	VMOVDQU32  AT(BX), Z; \
	VPTERNLOGD $0x28, Z6, Z5, Z; \
	VPXORD     AT(R8), Z, Z

// func evaluateAVX512(gates []gate, memory []Block)
TEXT ·evaluateAVX512(SB), NOSPLIT, $0-48
	MOVQ gates_base+0(FP), SI
	MOVQ gates_len+8(FP), CX
	MOVQ memory_base+24(FP), DI

next:
	OPERANDS
	VPBROADCASTD gate_negateA(SI), Z4
	VPBROADCASTD gate_negateB(SI), Z5
	GATE(0, Z0)
	GATE(64, Z1)
	GATE(128, Z2)
	GATE(192, Z3)
	VMOVDQU32    Z0, (DX)
	VMOVDQU32    Z1, 64(DX)
	VMOVDQU32    Z2, 128(DX)
	VMOVDQU32    Z3, 192(DX)
	ADDQ         $gate__size, SI
	DECQ         CX
	JNZ          next
	VZEROUPPER
	RET

// PREPARE empties the sum in Z0-Z3, and fills Z8 with bytes of 1 and Z9 with words of 1.
#define PREPARE \
	VPXOR        X0, X0, X0; \
	VPXOR        X1, X1, X1; \
	VPXOR        X2, X2, X2; \
	VPXOR        X3, X3, X3; \
	MOVL         $1, AX; \
	VPBROADCASTB AX, Z8; \
	VPBROADCASTW AX, Z9

// SUM puts the XOR of Z0-Z3 and the block at AX into four registers.
#define SUM(A, B, C, D) \
	VPXORD (AX), Z0, A; \
	VPXORD 64(AX), Z1, B; \
	VPXORD 128(AX), Z2, C; \
	VPXORD 192(AX), Z3, D

// ONES counts the ones of four registers in 16 columns. Each has at most 128, and so fits into a byte.
#define ONES(A, B, C, D, COLUMNS) \
	VPOPCNTD A, Z4; \
	VPOPCNTD B, Z5; \
	VPOPCNTD C, Z6; \
	VPOPCNTD D, Z7; \
	VPADDD   Z5, Z4, Z4; \
	VPADDD   Z7, Z6, Z6; \
	VPADDD   Z6, Z4, COLUMNS

// TOTALS adds up the columns in each of Z10-Z13, all at once, and leaves the four totals in X10.
#define TOTALS \
	VPACKUSDW     Z11, Z10, Z10; \
	VPACKUSDW     Z13, Z12, Z12; \
	VPACKUSWB     Z12, Z10, Z10; \
	VPMADDUBSW    Z8, Z10, Z10; \
	VPMADDWD      Z9, Z10, Z10; \
	VEXTRACTI64X4 $1, Z10, Y11; \
	VPADDD        Y11, Y10, Y10; \
	VEXTRACTI128  $1, Y10, X11; \
	VPADDD        X11, X10, X10

// COUNT does a step for each of the CX counters at R8, four at a time while it can, and returns.
#define COUNT(STEP) \
four: \
	CMPQ    CX, $4; \
	JLT     one; \
	STEP(Z10); \
	STEP(Z11); \
	STEP(Z12); \
	STEP(Z13); \
	TOTALS; \
	VPADDD  (R8), X10, X10; \
	VMOVDQU X10, (R8); \
	ADDQ    $16, R8; \
	SUBQ    $4, CX; \
	JMP     four; \
one: \
	DECQ    CX; \
	JS      done; \
	STEP(Z10); \
	TOTALS; \
	VMOVD   X10, DX; \
	ADDL    DX, (R8); \
	ADDQ    $4, R8; \
	JMP     one; \
done: \
	VZEROUPPER; \
	RET

// NEXT_SUM counts the sum with the member at SI, and goes on to the next member.
#define NEXT_SUM(COLUMNS) \
	LOCATE((SI), AX); \
	ADDQ $4, SI; \
	SUM(Z4, Z5, Z6, Z7); \
	ONES(Z4, Z5, Z6, Z7, COLUMNS)

// NEXT_SUBSET takes the sum from one subset to the next, whose number is BX, and counts it.
#define NEXT_SUBSET(COLUMNS) \
	INCQ   BX; \
	TZCNTQ BX, AX; \
	LOCATE((SI)(AX*4), AX); \
	SUM(Z0, Z1, Z2, Z3); \
	ONES(Z0, Z1, Z2, Z3, COLUMNS)

// ADD_BOTH adds a quarter of the blocks at AX and DX to the sum. The truth table 0x96 is x ^ y ^ z.
#define ADD_BOTH(AT, Z) \
	VMOVDQU32  AT(AX), Z4; \
	VPTERNLOGD $0x96, AT(DX), Z4, Z

// NEXT_SWAP adds the members of a swap to the sum, and counts it.
#define NEXT_SWAP(COLUMNS) \
	SWAPPED; \
	ADD_BOTH(0, Z0); \
	ADD_BOTH(64, Z1); \
	ADD_BOTH(128, Z2); \
	ADD_BOTH(192, Z3); \
	ONES(Z0, Z1, Z2, Z3, COLUMNS)

// func countSumsAVX512(base, members []slot, memory []Block, counts []uint32)
TEXT ·countSumsAVX512(SB), NOSPLIT, $0-96
	MOVQ base_base+0(FP), SI
	MOVQ base_len+8(FP), CX
	MOVQ memory_base+48(FP), DI
	MOVQ counts_base+72(FP), R8
	PREPARE

base:
	DECQ CX
	JS   members
	LOCATE((SI)(CX*4), AX)
	SUM(Z0, Z1, Z2, Z3)
	JMP  base

members:
	MOVQ members_base+24(FP), SI
	MOVQ members_len+32(FP), CX
	COUNT(NEXT_SUM)

// func countTableAVX512(members []slot, memory []Block, counts []uint32)
TEXT ·countTableAVX512(SB), NOSPLIT, $0-72
	MOVQ members_base+0(FP), SI
	MOVQ memory_base+24(FP), DI
	MOVQ counts_base+48(FP), R8
	MOVQ counts_len+56(FP), CX
	XORQ BX, BX
	PREPARE
	COUNT(NEXT_SUBSET)

// func countSwapsAVX512(members []slot, swaps []swap, memory []Block, counts []uint32)
TEXT ·countSwapsAVX512(SB), NOSPLIT, $0-96
	MOVQ members_base+0(FP), SI
	MOVQ swaps_base+24(FP), BX
	MOVQ memory_base+48(FP), DI
	MOVQ counts_base+72(FP), R8
	MOVQ counts_len+80(FP), CX
	PREPARE
	LOCATE((SI), AX)
	SUM(Z0, Z1, Z2, Z3)
	COUNT(NEXT_SWAP)

// offsets adds 0 to 3 to the low words of four counters, and stride adds 4 to one.
DATA  offsets<>+16(SB)/8, $1
DATA  offsets<>+32(SB)/8, $2
DATA  offsets<>+48(SB)/8, $3
GLOBL offsets<>(SB), RODATA|NOPTR, $64
DATA  stride<>+0(SB)/8, $4
GLOBL stride<>(SB), RODATA|NOPTR, $16

// ROUND applies an operation to Z0-Z3, with the round key at SI, and goes on to the next key.
#define ROUND(OP) \
	VBROADCASTI32X4 (SI), Z4; \
	OP              Z4, Z0, Z0; \
	OP              Z4, Z1, Z1; \
	OP              Z4, Z2, Z2; \
	OP              Z4, Z3, Z3; \
	ADDQ            $16, SI

// func drawAVX512(into *Block, keys *roundKeys, low, high uint64)
TEXT ·drawAVX512(SB), NOSPLIT, $0-32
	MOVQ            into+0(FP), DI
	MOVQ            keys+8(FP), SI
	VMOVQ           low+16(FP), X0
	VPINSRQ         $1, high+24(FP), X0, X0
	VSHUFI64X2      $0, Z0, Z0, Z0
	VBROADCASTI32X4 stride<>(SB), Z4
	VPADDQ          offsets<>(SB), Z0, Z0
	VPADDQ          Z4, Z0, Z1
	VPADDQ          Z4, Z1, Z2
	VPADDQ          Z4, Z2, Z3
	ROUND(VPXORD)
	MOVQ            $9, CX

middle:
	ROUND(VAESENC)
	DECQ      CX
	JNZ       middle
	ROUND(VAESENCLAST)
	VMOVDQU32 Z0, (DI)
	VMOVDQU32 Z1, 64(DI)
	VMOVDQU32 Z2, 128(DI)
	VMOVDQU32 Z3, 192(DI)
	VZEROUPPER
	RET

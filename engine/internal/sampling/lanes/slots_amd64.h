// LOCATE turns the slot at FROM into the address of its block. DI holds the memory.
#define LOCATE(FROM, TO) \
	MOVL FROM, TO; \
	SHLQ $8, TO; \
	ADDQ DI, TO

// OPERANDS locates the blocks of the gate at SI: the result in DX, and a, b and c in AX, BX and R8.
#define OPERANDS \
	LOCATE(gate_result(SI), DX); \
	LOCATE(gate_a(SI), AX); \
	LOCATE(gate_b(SI), BX); \
	LOCATE(gate_c(SI), R8)

// SWAPPED locates in AX and DX the members, listed at SI, of the swap at BX, and goes on to the next swap.
#define SWAPPED \
	MOVBLZX swap_first(BX), AX; \
	MOVBLZX swap_second(BX), DX; \
	ADDQ    $swap__size, BX; \
	LOCATE((SI)(AX*4), AX); \
	LOCATE((SI)(DX*4), DX)

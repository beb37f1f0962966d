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

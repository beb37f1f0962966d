package count

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/logic"
)

// randomQuery has 12 masks, so that they fill several blocks, then 2 secrets and a public bit.
func randomQuery(r *rand.Rand) *Query {
	q := &Query{Graph: logic.New(), Maxima: []*big.Int{big.NewInt(2)}}
	var lits []logic.Lit
	for i, role := range slices.Concat(slices.Repeat([]Role{BoundedMask}, 3), slices.Repeat([]Role{Mask}, 9), []Role{Secret, Secret, Public}) {
		q.Variables, lits = append(q.Variables, Variable{Role: role, Source: i, Bit: i % 2}), append(lits, q.Graph.Var(i))
	}
	q.Valid, q.Legal = q.Graph.AtMost(lits[:3], big.NewInt(int64(4+r.IntN(4)))), q.Graph.AtMost(lits[12:14], q.Maxima[0])
	for range 40 {
		a, b := lits[len(lits)-1-r.IntN(6)].NotIf(r.IntN(2) == 0), lits[r.IntN(len(lits))].NotIf(r.IntN(2) == 0)
		lits = append(lits, []func(a, b logic.Lit) logic.Lit{q.Graph.Xor, q.Graph.And}[r.IntN(2)](a, b))
	}
	q.Outputs = lits[len(lits)-1:]
	return q
}

// dependsOnSecret counts one vector at a time.
func dependsOnSecret(q *Query) bool {
	var ones [2][3]uint64
	var values logic.Values
	for vector := range uint64(1 << 15) {
		if secret := vector >> 12 & 3; secret < 3 {
			values = q.Graph.Eval(values, func(number int) uint64 { return vector >> number })
			ones[vector>>14][secret] += values.Of(q.Outputs[0]) & values.Of(q.Valid) & 1
		}
	}
	return slices.ContainsFunc(ones[:], func(counts [3]uint64) bool { return counts[0] != counts[1] || counts[0] != counts[2] })
}

func TestEveryMethodAgreesWithPlainCounting(t *testing.T) {
	r, leaks := rand.New(rand.NewPCG(5, 6)), 0
	const queries = 150
	for i := range queries {
		q := randomQuery(r)
		want := dependsOnSecret(q)
		if want {
			leaks++
		}
		byDiagram, decided := NewDiagram(q, 1<<20).Distribution().DependsOn(func(variable int) bool { return q.Variables[variable].Role == Secret })
		enumerated, sampled := Enumerate(t.Context(), q)[0], Sample(t.Context(), q, q.Settings(4, 3), 8)[0]
		if !decided || (byDiagram != nil) != want || (enumerated != nil) != want || sampled != nil && !want {
			t.Fatalf("query %d depends on the secret: %t, but got %v by diagram, %v by enumeration, %v by sampling", i, want, byDiagram, enumerated, sampled)
		}
	}
	if leaks == 0 || leaks == queries {
		t.Errorf("%d of %d queries leak", leaks, queries)
	}
}

func TestVectorInstructionsAgreeWithTheInterpreter(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 100 {
		m := compile(randomQuery(r)).machine()
		for slot := variableSlot; slot < m.slots; slot++ {
			for word := range blockWords {
				m.memory[slot][word] = r.Uint64()
			}
		}
		memory, got, want := slices.Clone(m.memory), make([]uint64, 2), make([]uint64, 2)
		execute(m.code, m.memory, got)
		interpret(m.code, memory, want)
		if !slices.Equal(got, want) || !slices.Equal(m.memory, memory) {
			t.Fatalf("counted %v, want %v", got, want)
		}
	}
}

package count

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/logic"
)

// A random query has 12 masks, so that they fill several blocks, then 2 secrets and a public bit.
const (
	boundedMasks = 3
	firstSecret  = 12
	publicBit    = firstSecret + 2
	maxSecret    = 2
)

func randomQuery(r *rand.Rand) *Query {
	q := &Query{Graph: logic.New(), Maxima: []*big.Int{big.NewInt(maxSecret)}}
	roles := slices.Concat(
		slices.Repeat([]Role{BoundedMask}, boundedMasks),
		slices.Repeat([]Role{Mask}, firstSecret-boundedMasks),
		[]Role{Secret, Secret, Public},
	)
	var lits []logic.Lit
	for i, role := range roles {
		q.Variables = append(q.Variables, Variable{Role: role, Source: i, Bit: i % 2})
		lits = append(lits, q.Graph.Var(i))
	}
	q.Valid = q.Graph.AtMost(lits[:boundedMasks], big.NewInt(int64(4+r.IntN(4))))
	q.Legal = q.Graph.AtMost(lits[firstSecret:publicBit], q.Maxima[0])
	for range 40 {
		recent := lits[len(lits)-1-r.IntN(6)].NotIf(r.IntN(2) == 0)
		other := lits[r.IntN(len(lits))].NotIf(r.IntN(2) == 0)
		if r.IntN(2) == 0 {
			lits = append(lits, q.Graph.Xor(recent, other))
		} else {
			lits = append(lits, q.Graph.And(recent, other))
		}
	}
	q.Outputs = lits[len(lits)-1:]
	return q
}

// dependsOnSecret counts one vector at a time.
func dependsOnSecret(q *Query) bool {
	var values logic.Values
	ones := func(public, secret uint64) (count uint64) {
		for masks := range uint64(1 << firstSecret) {
			vector := public<<publicBit | secret<<firstSecret | masks
			values = q.Graph.Eval(values, func(number int) uint64 { return vector >> number })
			count += values.Of(q.Outputs[0]) & values.Of(q.Valid) & 1
		}
		return count
	}
	for public := range uint64(2) {
		atZero := ones(public, 0)
		for secret := uint64(1); secret <= maxSecret; secret++ {
			if ones(public, secret) != atZero {
				return true
			}
		}
	}
	return false
}

func TestEveryMethodAgreesWithPlainCounting(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	leaks := 0
	const queries = 150
	for i := range queries {
		q := randomQuery(r)
		want := dependsOnSecret(q)
		if want {
			leaks++
		}
		isSecret := func(variable int) bool { return q.Variables[variable].Role == Secret }
		byDiagram, decided := NewDiagram(q, 1<<20).Distribution().DependsOn(isSecret)
		enumerated := Enumerate(t.Context(), q)[0]
		sampled := Sample(t.Context(), q, q.Settings(4, 3), 8)[0]
		if !decided || (byDiagram != nil) != want || (enumerated != nil) != want || sampled != nil && !want {
			t.Fatalf("query %d depends on the secret: %t, but got %v by diagram, %v by enumeration, %v by sampling",
				i, want, byDiagram, enumerated, sampled)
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
		memory := slices.Clone(m.memory)
		got, want := make([]uint64, 2), make([]uint64, 2)
		execute(m.code, m.memory, got)
		interpret(m.code, memory, want)
		if !slices.Equal(got, want) || !slices.Equal(m.memory, memory) {
			t.Fatalf("counted %v, want %v", got, want)
		}
	}
}

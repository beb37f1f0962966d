package bdd_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/bdd"
	"masklint/engine/logic"
)

const variables = 6

// randomFunction returns the last gate of a random graph.
func randomFunction(seed uint64) (*logic.Graph, logic.Lit) {
	random := rand.New(rand.NewPCG(seed, 0))
	g := logic.New()
	var lits []logic.Lit
	for number := range variables {
		lits = append(lits, g.Var(number))
	}
	for range 25 {
		a := lits[len(lits)-1-random.IntN(3)]
		b := lits[random.IntN(len(lits))].NotIf(random.IntN(2) == 0)
		if random.IntN(3) == 0 {
			lits = append(lits, g.And(a, b))
		} else {
			lits = append(lits, g.Xor(a, b))
		}
	}
	return g, lits[len(lits)-1]
}

func valueAt(g *logic.Graph, f logic.Lit, vector uint64) int64 {
	return int64(g.Eval(nil, func(number int) uint64 { return vector >> number }).Of(f) & 1)
}

func TestCountAgreesWithEnumeration(t *testing.T) {
	// Variable 0 is set to 1 and variable 1 to 0. The others are summed over.
	treatments := []bdd.Treatment{bdd.SetOne, bdd.SetZero, bdd.Sum, bdd.Sum, bdd.Sum, bdd.Sum}
	for seed := range uint64(200) {
		g, f := randomFunction(seed)
		var want int64
		for rest := range uint64(1 << (variables - 2)) {
			want += valueAt(g, f, rest<<2|0b01)
		}
		m := bdd.New(1 << 16)
		if got := m.Value(m.Count(m.Build(g, f)[0], treatments)); got.Int64() != want {
			t.Fatalf("seed %d: counted %v, want %d", seed, got, want)
		}
	}
}

func TestSupportIsWhatCanChangeTheValue(t *testing.T) {
	for seed := range uint64(100) {
		g, f := randomFunction(seed)
		want := make([]bool, variables)
		for vector := range uint64(1 << variables) {
			for number := range variables {
				want[number] = want[number] || valueAt(g, f, vector) != valueAt(g, f, vector^1<<number)
			}
		}
		m := bdd.New(1 << 16)
		if got := m.Support(m.Build(g, f)[0], variables); !slices.Equal(got, want) {
			t.Fatalf("seed %d: the support is %v, want %v", seed, got, want)
		}
	}
}

func TestAModelSatisfiesItsFunction(t *testing.T) {
	for seed := range uint64(100) {
		g, f := randomFunction(seed)
		m := bdd.New(1 << 16)
		diagram := m.Build(g, f)[0]
		var vector uint64
		for number, value := range m.Model(diagram, variables) {
			vector |= uint64(logic.Constant(value)) << number
		}
		if diagram != bdd.Zero && valueAt(g, f, vector) != 1 {
			t.Fatalf("seed %d: %06b is no model", seed, vector)
		}
	}
}

func TestADiagramOutlivesTheEndOfTheBudget(t *testing.T) {
	m := bdd.New(1000)
	a, b := m.Var(0), m.Var(1)
	product := m.And(a, b)
	m.Grant(0)
	m.Xor(product, a)
	if !m.Exhausted() {
		t.Fatal("an operation took no step")
	}
	m.Grant(1000)
	// Equal functions are equal diagrams: ab ^ a = a(b ^ 1).
	if m.Xor(product, a) != m.And(a, m.Xor(b, bdd.One)) || m.Exhausted() {
		t.Error("the unfinished operation left a trace")
	}
}

// The AND of two shares is 1 under one mask if the secret is 0, and under none if it is 1.
func ExampleManager_Count() {
	m := bdd.New(1000)
	secret, mask := m.Var(0), m.Var(1)
	product := m.And(m.Xor(secret, mask), mask)
	fmt.Println(m.Value(m.Count(product, []bdd.Treatment{bdd.SetZero, bdd.Sum})))
	fmt.Println(m.Value(m.Count(product, []bdd.Treatment{bdd.SetOne, bdd.Sum})))
	// Output:
	// 1
	// 0
}

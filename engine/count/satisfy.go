package count

import (
	"math/bits"
	"math/rand/v2"

	"masklint/engine/bdd"
	"masklint/engine/logic"
)

// Satisfy looks for an assignment under which goal holds, by random vectors and then by a decision
// diagram of that many steps. The graph's variables must be numbered from 0, as by logic.Extract.
func Satisfy(g *logic.Graph, goal logic.Lit, variables, steps int) (model []bool, decided bool) {
	if goal == logic.False {
		return nil, true
	}
	if model := trySamples(g, goal, variables); model != nil {
		return model, true
	}
	m := bdd.New(steps)
	f := m.Build(g, goal)[0]
	if m.Exhausted() {
		return nil, false
	}
	if f == bdd.Zero {
		return nil, true
	}
	return m.Model(f, variables), true
}

// A search by samples takes rounds of 64 vectors: at least minRounds, and more while the nodes that
// it evaluates stay below sampledNodes.
const (
	minRounds    = 4
	maxRounds    = 64
	sampledNodes = 1 << 22
)

// trySamples returns an assignment under which goal holds, if a few thousand random ones include one.
func trySamples(g *logic.Graph, goal logic.Lit, variables int) []bool {
	random := rand.NewPCG(3, 4) // any fixed seed: one goal always gets the same model
	words := make([]uint64, variables)
	var values logic.Values
	for round := range min(maxRounds, minRounds+sampledNodes/len(g.Nodes)) {
		for i := range words {
			words[i] = drawWord(random, round)
		}
		values = g.Eval(values, func(number int) uint64 { return words[number] })
		if hits := values.Of(goal); hits != 0 {
			vector := bits.TrailingZeros64(hits)
			model := make([]bool, variables)
			for i, word := range words {
				model[i] = word>>vector&1 == 1
			}
			return model
		}
	}
	return nil
}

// drawWord draws 64 values of a variable. Of every four rounds, one has mostly zeros and one mostly
// ones, which reaches long carries and bounded words.
func drawWord(random *rand.PCG, round int) uint64 {
	const mostlyZeros, mostlyOnes = 2, 3
	a, b, c := random.Uint64(), random.Uint64(), random.Uint64()
	switch round % 4 {
	case mostlyZeros:
		return a & b & c
	case mostlyOnes:
		return a | b | c
	}
	return c
}

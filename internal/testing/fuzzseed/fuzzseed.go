// Package fuzzseed gives each fuzz test a short run that is the same every time.
package fuzzseed

import (
	"math/rand/v2"
	"testing"
)

// Add adds texts to the corpus, each with some hundreds of seeded mutants.
func Add(f *testing.F, texts ...string) {
	const mutants = 300
	r := rand.New(rand.NewPCG(1, 1))
	for _, text := range texts {
		f.Add(text)
		for range mutants {
			mutant := text
			for range 1 + r.IntN(3) {
				at, from := r.IntN(len(mutant)+1), r.IntN(len(text))
				mutant = mutant[:at] + text[from:min(from+r.IntN(12), len(text))] + mutant[min(at+r.IntN(6), len(mutant)):]
			}
			f.Add(mutant)
		}
	}
}

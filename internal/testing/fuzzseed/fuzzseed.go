// Package fuzzseed gives each fuzz test a short run that is the same every time.
package fuzzseed

import (
	"math/rand/v2"
	"testing"
)

const (
	mutantsPerText = 300
	maxSplices     = 3
	// A splice puts in and takes out fewer bytes than these.
	insertedLimit = 12
	removedLimit  = 6
)

// Add adds texts to the corpus, each with some hundreds of seeded mutants.
func Add(f *testing.F, texts ...string) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, text := range texts {
		f.Add(text)
		for range mutantsPerText {
			mutant := text
			for range 1 + random.IntN(maxSplices) {
				mutant = splice(random, mutant, text)
			}
			f.Add(mutant)
		}
	}
}

// splice replaces a few bytes of a mutant with a few from the original.
func splice(random *rand.Rand, mutant, original string) string {
	at := random.IntN(len(mutant) + 1)
	from := random.IntN(len(original))
	inserted := original[from:min(from+random.IntN(insertedLimit), len(original))]
	resume := min(at+random.IntN(removedLimit), len(mutant))
	return mutant[:at] + inserted + mutant[resume:]
}

package rewrite

import (
	"math/bits"
	"slices"

	"masklint/engine/count"
)

// maxLinearNodes bounds the queries that are put into linear forms, which take quadratic space.
const maxLinearNodes = 8000

// maxLinearWork bounds the words of forms that one query may scan, which keeps substitution near a
// few milliseconds.
const maxLinearWork = 4 << 20

// maxEliminationWork leaves elimination some work after substitution has used up its own.
const maxEliminationWork = 2 * maxLinearWork

// maxRounds bounds the passes over the masks. A substitution makes the forms lighter, but can change
// what counts as heavy, so they need not come to rest.
const maxRounds = 4

// maxCandidates is how many of the forms that hold a mask are tried as its substitute.
const maxCandidates = 64

// secretWeight is the weight of an atom above a secret, where any other weighs 1.
const secretWeight = 8

// Simplified is a query after linear rewriting.
type Simplified struct {
	// Parts are the parts that still read a secret.
	Parts []Part
	// Uniform is the number of outputs found to be uniform and independent of everything.
	Uniform int
}

// Simplify rewrites a query with masks that occur more than once.
func Simplify(q *count.Query) Simplified {
	if len(q.Graph.Nodes) > maxLinearNodes {
		return Simplified{Parts: []Part{whole(q)}}
	}
	l := newLinear(q)
	l.analyse()
	l.dropUniform()
	for range maxRounds {
		progress := l.substituteAll()
		l.dropUniform()
		if !progress {
			break
		}
	}
	return Simplified{Parts: l.parts(), Uniform: l.uniform}
}

// dropUniform is Gaussian elimination. Adding one output to another loses nothing. If that leaves a
// mask in one output and under no AND, the output is uniform and independent, and is dropped.
func (l *linear) dropUniform() {
	for l.work < maxEliminationWork {
		before := l.uniform
		for variable, v := range l.query.Variables {
			if v.Role == count.Mask && !l.nonlinear.has(variable) {
				l.eliminate(variable)
			}
		}
		if l.uniform == before {
			return
		}
		l.analyse()
	}
}

// eliminate adds the first output that holds a mask, if there is one, to the others that do, and drops it.
func (l *linear) eliminate(mask int) {
	pivot := slices.IndexFunc(l.outputs, func(form bitset) bool { return form.has(mask) })
	if pivot < 0 {
		return
	}
	for i := pivot + 1; i < len(l.outputs); i++ {
		if l.outputs[i].has(mask) {
			l.outputs[i].xor(l.outputs[pivot])
			l.parities[i].xor(l.parities[pivot])
		}
	}
	l.outputs = slices.Delete(l.outputs, pivot, pivot+1)
	l.parities = slices.Delete(l.parities, pivot, pivot+1)
	l.uniform++
}

// substituteAll tries each mask once, while a secret is read and work is left.
func (l *linear) substituteAll() (progress bool) {
	for variable, v := range l.query.Variables {
		if v.Role != count.Mask || l.work >= maxLinearWork || !l.readsSecret() {
			continue
		}
		changed := l.substitute(variable)
		if changed {
			l.analyse()
			progress = true
		}
	}
	return progress
}

// substitute puts r ^ e for the mask r everywhere, where some form is r ^ e and e does not read r.
// For each value of the other variables that only permutes r's values, so no distribution changes.
// It takes the e that cancels most, and reports whether there was one that cancels anything.
func (l *linear) substitute(mask int) bool {
	if l.support[mask] == nil {
		return false
	}
	l.work += len(l.forms) + l.atoms
	var readers []bitset
	for _, form := range l.forms {
		if form.has(mask) {
			readers = append(readers, form)
		}
	}
	rest := l.bestRest(mask, readers)
	if rest == nil {
		return false
	}
	for _, form := range readers {
		form.xor(rest)
	}
	return true
}

// bestRest returns the e of substitute, given the forms that hold the mask, or nil.
func (l *linear) bestRest(mask int, readers []bitset) (best bitset) {
	above := l.andsAbove(mask)
	bestGain := 0
	for _, form := range readers[:min(len(readers), maxCandidates)] {
		if form.meets(above) {
			continue
		}
		l.work += len(readers) * len(form)
		rest := slices.Clone(form)
		rest.flip(mask)
		if gain := l.gain(readers, rest); gain > bestGain {
			best, bestGain = rest, gain
		}
	}
	return best
}

// andsAbove returns the atoms that are ANDs and read a variable.
func (l *linear) andsAbove(variable int) bitset {
	above := newBitset(l.atoms)
	for atom := l.variables + 1; atom < l.atoms; atom++ {
		if l.support[atom] != nil && l.support[atom].has(variable) {
			above.flip(atom)
		}
	}
	return above
}

// gain is how much lighter the forms get when rest is added to each.
func (l *linear) gain(forms []bitset, rest bitset) int {
	gain := 0
	for i, word := range rest {
		if word == 0 {
			continue
		}
		for _, form := range forms {
			cancelled, added := word&form[i], word&^form[i]
			gain += weigh(cancelled, l.aboveSecret[i]) - weigh(added, l.aboveSecret[i])
		}
	}
	return gain
}

// weigh adds up the weights of the atoms in one word of a form.
func weigh(atoms, aboveSecret uint64) int {
	return bits.OnesCount64(atoms) + (secretWeight-1)*bits.OnesCount64(atoms&aboveSecret)
}

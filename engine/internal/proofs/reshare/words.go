package reshare

import (
	"slices"

	"masklint/engine/logic"
)

const (
	// maxWordBits is the longest word whose weights fit a coefficient.
	maxWordBits = 64
	// wordSteps is the budget of one search for words. A product of 46 bits takes about a million.
	wordSteps = 1 << 24
)

// findWords proves sums and products still, such as x * y0 + x * y1 + r, whose terms are not. It
// grows each word from its lowest bit, out of the XORs that never change in the sample.
func (r *resharing) findWords() {
	if r.sharing.Modulus == nil {
		return
	}
	var candidates []int
	for node, n := range r.graph.Nodes {
		if n.Kind == logic.Xor && r.change(node) == 0 && r.change(n.A.Node()) != 0 {
			candidates = append(candidates, node)
		}
	}
	depths := r.graph.Depths()
	slices.SortStableFunc(candidates, func(a, b int) int { return int(depths[a] - depths[b]) })
	s := &wordSearch{resharing: r, words: [][]logic.Lit{nil}, limit: min(r.work+wordSteps, r.budget)}
	for progress := true; progress; {
		before := len(candidates)
		candidates = slices.DeleteFunc(candidates, s.place)
		progress = len(candidates) < before
	}
	for _, word := range s.words {
		// A lone bit is the XOR of the lowest bits of the shares, whose tie to them a pivot may need.
		for i := 0; i < len(word) && len(word) > 1; i++ {
			r.proved[word[i].Node()] = true
		}
	}
}

type wordSearch struct {
	*resharing
	// words are still, and in the order of their lengths. The first is empty.
	words [][]logic.Lit
	limit int
}

// place puts a node, or its negation, on top of the shortest word with which it is still.
func (s *wordSearch) place(node int) bool {
	for i, word := range s.words {
		if s.work > s.limit || len(word) == maxWordBits {
			break
		}
		// Modulo its own length, a word does not show whether its top bit is negated. The next bit does.
		for _, longer := range extensions(word, logic.Of(node)) {
			if s.staysSame(longer) {
				s.replace(i, longer)
				return true
			}
		}
	}
	return false
}

func extensions(word []logic.Lit, bit logic.Lit) [][]logic.Lit {
	plain := append(slices.Clone(word), bit)
	if len(word) == 0 {
		return [][]logic.Lit{plain}
	}
	negated := slices.Clone(plain)
	negated[len(word)-1] = negated[len(word)-1].Not()
	return [][]logic.Lit{plain, negated}
}

func (s *wordSearch) replace(i int, longer []logic.Lit) {
	if i == 0 {
		s.words = append(s.words, longer)
	} else {
		s.words[i] = longer
	}
	slices.SortStableFunc(s.words, func(a, b []logic.Lit) int { return len(a) - len(b) })
}

// staysSame proves that a word depends on the shares only through their secret.
func (r *resharing) staysSame(word logic.Word) bool {
	sum, linear := r.expand(r.reads, word)
	return linear && sum.sumsShares(r.sharing)
}

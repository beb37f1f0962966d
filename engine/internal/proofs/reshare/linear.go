package reshare

import (
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// linearSum is a sum of words modulo a power of two, as a coefficient for each moving variable.
type linearSum struct {
	byVariable map[int]coefficient
	mask       uint64
}

// expand writes the sum of some words of one width in terms of the moving variables, if it is linear in them.
func (p *Prover) expand(moving []bool, words ...logic.Word) (sum linearSum, linear bool) {
	poly := newPolynomial(p.graph, moving, len(words[0]))
	for _, word := range words {
		for bit, l := range word {
			poly.addLiteral(l, one, 1<<bit)
		}
	}
	sum.byVariable, linear = poly.expand()
	sum.mask = poly.mask
	p.work += poly.work
	return sum, linear
}

// sumsShares reports whether the sum is c times the sum of some arithmetic shares plus d, where c and d
// do not move, and whether multiples of their modulus vanish in it. It then depends only on their secret.
func (l linearSum) sumsShares(s *inputs.Sharing) bool {
	lowest := l.byVariable[s.Variable(0, 0)]
	matched := 0
	for share := range s.Count {
		for bit := range s.Width {
			own := l.byVariable[s.Variable(share, bit)]
			if !slices.Equal(own, shifted(lowest, bit, l.mask)) {
				return false
			}
			matched += min(len(own), 1)
		}
	}
	return s.Modulus != nil && matched == len(l.byVariable) && len(shifted(lowest, s.Width, l.mask)) == 0
}

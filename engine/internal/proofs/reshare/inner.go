package reshare

import (
	"maps"
	"math/bits"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// maxPartners is with how many others a value is tried as the lowest bits of two words.
const maxPartners = 4

// Inner is two words of one width inside the design, whose sum seems to depend on no mask: a sum or a
// product of secrets, in arithmetic shares.
type Inner [2]logic.Word

// innerSearch goes by two runs that have the same secrets and public values, and other masks.
type innerSearch struct {
	*Prover
	unmasked logic.Values
	values   []logic.Lit
	byChange map[uint64][]logic.Lit
}

// Inners guesses, by simulation, the inner sharings that consist of some values. It leaves half of the budget.
func (p *Prover) Inners(values []logic.Lit) (found []Inner) {
	p.extend()
	s := &innerSearch{Prover: p, unmasked: p.unmaskedSample(), byChange: map[uint64][]logic.Lit{}}
	for _, value := range values {
		change := s.change(value)
		if change != 0 && p.graph.Nodes[value.Node()].IsGate() && !slices.Contains(s.byChange[change], value) {
			s.byChange[change] = append(s.byChange[change], value)
			s.values = append(s.values, value)
		}
	}
	for _, lowest := range s.values {
		partners := s.byChange[s.change(lowest)]
		for _, partner := range partners[:min(len(partners), maxPartners)] {
			if partner.Node() <= lowest.Node() || p.work > p.budget/2 {
				continue
			}
			if inner := s.grow(lowest, partner); len(inner[0]) > 1 {
				found = append(found, inner)
			}
		}
	}
	return found
}

// unmaskedSample is the sample with each secret gathered in share 0, and with the random bits at 0.
func (p *Prover) unmaskedSample() logic.Values {
	shares := map[int]uint64{}
	for i := range min(len(p.space.Sharings), maxSharings) {
		maps.Copy(shares, gatheredSample(&p.space.Sharings[i]))
	}
	p.work += len(p.graph.Nodes)
	return p.graph.Eval(nil, func(variable int) uint64 {
		if p.space.Variables[variable].Class == inputs.Public {
			return draw(variable)
		}
		return shares[variable]
	})
}

func (s *innerSearch) change(l logic.Lit) uint64 { return s.sample.Of(l) ^ s.unmasked.Of(l) }

// grow adds bits to two words for as long as some two values make up for the change of their carry.
func (s *innerSearch) grow(a, b logic.Lit) (inner Inner) {
	majority := func(x, y, z uint64) uint64 { return x&y | (x^y)&z }
	var carry, unmaskedCarry uint64
	for more := true; more && len(inner[0]) < maxWordBits; {
		inner[0] = append(inner[0], a)
		inner[1] = append(inner[1], b)
		carry = majority(s.sample.Of(a), s.sample.Of(b), carry)
		unmaskedCarry = majority(s.unmasked.Of(a), s.unmasked.Of(b), unmaskedCarry)
		a, b, more = s.differingBy(carry ^ unmaskedCarry)
	}
	return inner
}

// differingBy returns two values whose XOR has a change.
func (s *innerSearch) differingBy(change uint64) (a, b logic.Lit, found bool) {
	for i := 0; i < len(s.values) && change != 0; i++ {
		s.work++
		if others := s.byChange[s.change(s.values[i])^change]; others != nil {
			return s.values[i], others[0], true
		}
	}
	return logic.False, logic.False, false
}

// Unmasked reports whether it is proved that the sum of two words, modulo their width, depends on secrets
// and public values alone: it changes neither with the random bits, nor with the shares of any one secret.
func (p *Prover) Unmasked(inner Inner) bool {
	p.extend()
	var sharings uint64
	for _, l := range slices.Concat(inner[0], inner[1]) {
		sharings |= p.facts[l.Node()].sharings
	}
	for ; sharings != 0; sharings &= sharings - 1 {
		index := int32(bits.TrailingZeros64(sharings))
		isShare := func(v *inputs.Variable) bool { return v.Class == inputs.Share && v.Sharing == index }
		coefficients, linear := p.expand(p.above(isShare), inner[:]...)
		if !linear || !coefficients.sumsShares(&p.space.Sharings[index]) {
			return false
		}
	}
	isOtherMask := func(v *inputs.Variable) bool { return v.Class != inputs.Public && !p.isPadShare(v) }
	coefficients, linear := p.expand(p.above(isOtherMask), inner[:]...)
	return linear && len(coefficients.byVariable) == 0
}

func (p *Prover) above(chosen func(*inputs.Variable) bool) []bool {
	p.work += len(p.graph.Nodes)
	return p.graph.Above(func(variable int) bool { return chosen(&p.space.Variables[variable]) })
}

// Behind marks the nodes that read nothing but an inner sharing.
func (p *Prover) Behind(inner Inner) []bool {
	p.work += len(p.graph.Nodes)
	within := make([]bool, len(p.graph.Nodes))
	for _, l := range slices.Concat(inner[0], inner[1]) {
		within[l.Node()] = true
	}
	for i, n := range p.graph.Nodes {
		within[i] = within[i] || n.IsGate() && within[n.A.Node()] && within[n.B.Node()]
	}
	return within
}

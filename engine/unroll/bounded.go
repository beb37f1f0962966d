package unroll

import (
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
)

// labelBounded gives the bits of the bounded words their roles. Below a power of two, the low bits
// of a word are plain random bits.
func (p *ports) labelBounded() {
	for i := range p.spec.Bounded {
		word := &p.spec.Bounded[i]
		for bit, wire := range word.Bits {
			if word.Even() && bit < word.Width() {
				p.roles[wire] = portRole{random: &masking.Random{Input: wire}}
			} else {
				p.roles[wire] = portRole{bounded: word, bit: bit}
			}
		}
	}
}

// boundedBit returns a bit of the word that is drawn in a cycle.
func (p *ports) boundedBit(g *logic.Graph, role *portRole, cycle int) logic.Lit {
	if role.bit >= role.bounded.Width() {
		return logic.False
	}
	key := drawing{int(role.bounded.Bits[0]), cycle}
	index, ok := p.drawn[key]
	if !ok {
		index = p.space.AddBounded(role.bounded, int32(cycle))
		p.drawn[key] = index
	}
	return g.Var(p.space.Sharings[index].Variable(0, role.bit))
}

// wordPair is the renaming of one bounded word or one drawing of a stream, by the indices of the sharings.
type wordPair struct{ from, to int32 }

// renames reports whether one variable may stand for another. The bits of a bounded word depend on
// each other, so a word is renamed as a whole, and no two words get one name. The same goes
// for a streaming secret's sharing: like the word, it is on the ports for one cycle and never again.
func (m *matcher) renames(from, to int) bool {
	v, w := m.Space.Variables[from], m.Space.Variables[to]
	if v.Class != w.Class || v.Wire != w.Wire {
		return false
	}
	if v.Class != inputs.Share {
		return true
	}
	if sharing := &m.Space.Sharings[v.Sharing]; !sharing.Bounded() && !sharing.Streaming {
		return from == to
	}
	pair := wordPair{from: v.Sharing, to: w.Sharing}
	for _, other := range m.words {
		if other.from == pair.from || other.to == pair.to {
			return other == pair
		}
	}
	m.words = append(m.words, pair)
	return true
}

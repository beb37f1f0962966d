package count

import (
	"math/big"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// NewQuery states the probing question for outputs, whose variables are numbered by space. Where
// a sharing is entangled, share 0 becomes a function of the secret and of the other shares.
func NewQuery(g *logic.Graph, outputs []logic.Lit, space *inputs.Space) *Query {
	return build(g, outputs, space, false)
}

// NewSimulation states the question of the composition notions: on which shares does the
// distribution depend? Every share's bit is a secret of its own.
func NewSimulation(g *logic.Graph, outputs []logic.Lit, space *inputs.Space) *Query {
	return build(g, outputs, space, true)
}

// builder gives the sources, which are the variables of an inputs.Space, their roles in a query.
type builder struct {
	*Query
	space *inputs.Space
	// present marks the sources that the outputs read, and lits gives what stands for each in the query.
	present map[int]bool
	lits    map[int]logic.Lit
	// Unknown state may be correlated with the shares and the earlier random bits that reach it.
	// Beside such state, every share counts as a secret, and every earlier random bit as public.
	rawShares, spentRandoms bool
}

func build(g *logic.Graph, outputs []logic.Lit, space *inputs.Space, rawShares bool) *Query {
	cone, outputs, sources := logic.Extract(g, outputs)
	b := builder{
		Query:     &Query{Graph: logic.New(), Valid: logic.True, Legal: logic.True},
		space:     space,
		present:   make(map[int]bool, len(sources)),
		lits:      map[int]logic.Lit{},
		rawShares: rawShares,
	}
	for _, source := range sources {
		b.present[source] = true
		v := space.Variables[source]
		b.Pessimistic = b.Pessimistic || v.Class == inputs.State || v.Class == inputs.Secret
		if v.Class == inputs.State {
			b.rawShares = b.rawShares || v.Shares != 0
			b.spentRandoms = b.spentRandoms || v.Randomised
		}
	}
	done := map[int32]bool{}
	for _, source := range sources {
		if v := space.Variables[source]; b.drawnWhole(source) && !done[v.Sharing] {
			done[v.Sharing] = true
			b.reparametrise(&space.Sharings[v.Sharing], sources)
		}
	}
	copier := logic.NewCopier(cone, b.Graph, func(number int) logic.Lit { return b.variable(sources[number]) })
	b.Outputs = copier.CopyAll(outputs)
	return b.Compact()
}

// drawnWhole reports whether a source gets its role together with the rest of its sharing.
func (b *builder) drawnWhole(source int) bool {
	v := &b.space.Variables[source]
	if b.space.IsBounded(source) {
		return b.unspent(v)
	}
	return v.Class == inputs.Share && !b.rawShares
}

// unspent reports whether a random value is independent of the unknown state that is read.
func (b *builder) unspent(v *inputs.Variable) bool { return v.Cycle >= 0 || !b.spentRandoms }

func (b *builder) add(v Variable) logic.Lit {
	b.Variables = append(b.Variables, v)
	return b.Graph.Var(len(b.Variables) - 1)
}

// variable gives a source that was not reparametrised its role.
func (b *builder) variable(source int) logic.Lit {
	if l, ok := b.lits[source]; ok {
		return l
	}
	v := Variable{Role: Public, Source: source}
	switch in := b.space.Variables[source]; {
	case in.Shares != 0 && b.rawShares, in.Class == inputs.Secret:
		v.Role = Secret
		v.Word = len(b.Maxima)
		b.Maxima = append(b.Maxima, big.NewInt(1))
	case in.Class == inputs.Share && !b.space.IsBounded(source), in.Class == inputs.Random && b.unspent(&in):
		v.Role = Mask
	}
	b.lits[source] = b.add(v)
	return b.lits[source]
}

// reparametrise puts the secret less the other shares for share 0, at the positions that are entangled.
func (b *builder) reparametrise(s *inputs.Sharing, sources []int) {
	entangled, some := s.EntangledAmong(sources, func(variable int) bool { return b.present[variable] })
	if !some {
		if s.Uneven() {
			b.boundShares(s)
		}
		return
	}
	width := s.Width
	for !entangled[width-1] {
		width--
	}
	word := b.secretWord(s, entangled[:width])
	for share := 1; share < s.Count; share++ {
		word = b.subtract(s, word, b.maskWord(s, share, entangled[:width]))
	}
	for bit, l := range word {
		if entangled[bit] {
			b.lits[s.Variable(0, bit)] = l
		}
	}
}

// boundShares makes a bounded mask of each share that is read: its bits are not uniform one by one.
func (b *builder) boundShares(s *inputs.Sharing) {
	for share := range s.Count {
		for bit := range s.Width {
			if b.present[s.Variable(share, bit)] {
				b.maskWord(s, share, slices.Repeat([]bool{true}, s.Width))
				break
			}
		}
	}
}

// subtract takes a mask from a word, in the group of the sharing.
func (b *builder) subtract(s *inputs.Sharing, word, mask logic.Word) logic.Word {
	switch {
	case s.Uneven():
		return b.Graph.SubMod(word, mask, s.Modulus)
	case s.Modulus != nil:
		difference, _ := b.Graph.Sub(word, mask)
		return difference
	}
	return b.Graph.XorWords(word, mask)
}

// secretWord takes the bits that are not entangled as 0, which keeps a secret within any maximum.
func (b *builder) secretWord(s *inputs.Sharing, entangled []bool) logic.Word {
	word := make(logic.Word, len(entangled))
	for bit := range word {
		switch {
		case !entangled[bit]:
			word[bit] = logic.False
		case s.Known:
			word[bit] = b.add(Variable{Role: Public, Source: s.Variable(0, bit)})
		default:
			word[bit] = b.add(Variable{Role: Secret, Source: s.Variable(0, bit), Word: len(b.Maxima), Bit: bit})
		}
	}
	legal := b.Graph.AtMost(word, s.Max)
	if !s.Known {
		b.Maxima = append(b.Maxima, s.Max)
		b.Legal = b.Graph.And(b.Legal, legal)
		return word
	}
	// Public variables take every value, so one out of range stands for 0.
	for bit := range word {
		word[bit] = b.Graph.And(word[bit], legal)
	}
	return word
}

// maskWord makes masks of some of the low bits of a share. The others are 0.
func (b *builder) maskWord(s *inputs.Sharing, share int, positions []bool) logic.Word {
	role := Mask
	if s.Uneven() {
		role = BoundedMask
	}
	word := make(logic.Word, len(positions))
	for bit, wanted := range positions {
		if wanted {
			word[bit] = b.add(Variable{Role: role, Source: s.Variable(share, bit)})
			b.lits[s.Variable(share, bit)] = word[bit]
		}
	}
	if s.Uneven() {
		b.Valid = b.Graph.And(b.Valid, b.Graph.AtMost(word, new(big.Int).Sub(s.Modulus, big.NewInt(1))))
	}
	return word
}

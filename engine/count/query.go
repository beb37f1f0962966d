// Package count decides whether the distribution of some outputs depends on secrets: exactly, by
// enumeration or decision diagrams, or, to show a leak only, by sampling.
package count

import (
	"encoding/binary"
	"math/big"

	"github.com/zeebo/xxh3"

	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// Role is what a query does with a variable.
type Role uint8

// The roles.
const (
	Public      Role = iota // the answer must hold for each value
	Secret                  // the distribution must not depend on it
	Mask                    // uniform and independent; counted over
	BoundedMask             // counted over where Valid holds
)

// IsMask reports whether the variable is counted over.
func (r Role) IsMask() bool { return r >= Mask }

// Query is a self-contained question. Its variables are numbered from 0.
type Query struct {
	Graph   *logic.Graph
	Outputs []logic.Lit
	// Valid constrains the bounded masks, and Legal the secrets. Both hold when all variables are 0.
	Valid, Legal logic.Lit
	Variables    []Variable
	// Maxima gives the largest value of each secret word.
	Maxima []*big.Int
	// Pessimistic is set where the query gives the adversary more than the circuit does, so that
	// a dependence shows no leak.
	Pessimistic bool
}

// Variable is a variable of a query.
type Variable struct {
	Role Role
	// Source is the variable's number in the inputs.Space. A secret's bit has that of share 0.
	Source int
	// Word indexes Maxima, and Bit is the position in that word, for a secret.
	Word, Bit int
}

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

type builder struct {
	*Query
	space *inputs.Space
	lits  map[int]logic.Lit
	// Unknown state may be correlated with the shares and the earlier random bits that reach it.
	// Beside such state, every share counts as a secret, and every earlier random bit as public.
	rawShares, spentRandoms bool
}

func build(g *logic.Graph, outputs []logic.Lit, space *inputs.Space, rawShares bool) *Query {
	cone, outputs, sources := logic.Extract(g, outputs)
	b := builder{Query: &Query{Graph: logic.New(), Valid: logic.True, Legal: logic.True}, space: space, lits: map[int]logic.Lit{}, rawShares: rawShares}
	present := make(map[int]bool, len(sources))
	for _, source := range sources {
		present[source] = true
		if v := space.Variables[source]; v.Class == inputs.State {
			b.Pessimistic, b.rawShares, b.spentRandoms = true, b.rawShares || v.Shares != 0, b.spentRandoms || v.Randomised
		}
	}
	done := map[int32]bool{}
	for _, source := range sources {
		if v := space.Variables[source]; v.Class == inputs.Share && !b.rawShares && !done[v.Sharing] {
			done[v.Sharing] = true
			b.reparametrise(&space.Sharings[v.Sharing], present)
		}
	}
	b.Outputs = logic.NewCopier(cone, b.Graph, func(number int) logic.Lit { return b.variable(sources[number]) }).CopyAll(outputs)
	return b.Compact()
}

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
	case in.Shares != 0 && b.rawShares:
		v.Role, v.Word = Secret, len(b.Maxima)
		b.Maxima = append(b.Maxima, big.NewInt(1))
	case in.Class == inputs.Share, in.Class == inputs.Random && (in.Cycle >= 0 || !b.spentRandoms):
		v.Role = Mask
	}
	b.lits[source] = b.add(v)
	return b.lits[source]
}

func (b *builder) reparametrise(s *inputs.Sharing, present map[int]bool) {
	entangled, some := s.Entangled(func(variable int) bool { return present[variable] })
	if !some {
		for share := 0; s.Uneven() && share < s.Count; share++ {
			for bit := range s.Width {
				if present[s.Variable(share, bit)] {
					b.maskWord(s, share, s.Width)
					break
				}
			}
		}
		return
	}
	width := s.Width
	for !entangled[width-1] {
		width--
	}
	word := b.secretWord(s, entangled[:width])
	for share := 1; share < s.Count; share++ {
		switch mask := b.maskWord(s, share, width); {
		case s.Uneven():
			word = b.Graph.SubMod(word, mask, s.Modulus)
		case s.Modulus != nil:
			word, _ = b.Graph.Sub(word, mask)
		default:
			for bit := range word {
				word[bit] = b.Graph.Xor(word[bit], mask[bit])
			}
		}
	}
	for bit, l := range word {
		if entangled[bit] {
			b.lits[s.Variable(0, bit)] = l
		}
	}
}

// secretWord takes the bits that are not entangled as 0, which keeps a secret within any maximum.
func (b *builder) secretWord(s *inputs.Sharing, entangled []bool) logic.Word {
	word := make(logic.Word, len(entangled))
	for bit := range word {
		switch {
		case !entangled[bit]:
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

func (b *builder) maskWord(s *inputs.Sharing, share, width int) logic.Word {
	role := Mask
	if s.Uneven() {
		role = BoundedMask
	}
	word := make(logic.Word, width)
	for bit := range word {
		word[bit] = b.add(Variable{Role: role, Source: s.Variable(share, bit)})
		b.lits[s.Variable(share, bit)] = word[bit]
	}
	if s.Uneven() {
		b.Valid = b.Graph.And(b.Valid, b.Graph.AtMost(word, new(big.Int).Sub(s.Modulus, big.NewInt(1))))
	}
	return word
}

// Compact returns the query without unused nodes and variables. Variables are numbered depth
// first, which keeps related bits together, as decision diagrams need.
func (q *Query) Compact() *Query {
	roots := append(append([]logic.Lit{}, q.Outputs...), q.Valid, q.Legal)
	g, roots, former := logic.Extract(q.Graph, roots)
	c, count := *q, len(q.Outputs)
	c.Graph, c.Outputs, c.Valid, c.Legal = g, roots[:count:count], roots[count], roots[count+1]
	c.Variables = make([]Variable, len(former))
	for i, number := range former {
		c.Variables[i] = q.Variables[number]
	}
	return &c
}

// Count returns how many variables pass the test.
func (q *Query) Count(test func(Role) bool) int { return len(q.numbers(test)) }

func (q *Query) numbers(test func(Role) bool) []int {
	var found []int
	for i, v := range q.Variables {
		if test(v.Role) {
			found = append(found, i)
		}
	}
	return found
}

// Is returns the test for one role.
func Is(role Role) func(Role) bool { return func(r Role) bool { return r == role } }

// ReadsSecret reports whether a secret is in the cone of an output.
func (q *Query) ReadsSecret() bool {
	reads := make([]bool, len(q.Graph.Nodes))
	for i, n := range q.Graph.Nodes {
		reads[i] = n.Kind == logic.Var && q.Variables[n.Variable()].Role == Secret || n.IsGate() && (reads[n.A.Node()] || reads[n.B.Node()])
	}
	for _, output := range q.Outputs {
		if reads[output.Node()] {
			return true
		}
	}
	return false
}

// Hash identifies the question, whatever its variables stand for.
func (q *Query) Hash() xxh3.Uint128 {
	var data []byte
	put := func(values ...int) {
		for _, value := range values {
			data = binary.AppendUvarint(data, uint64(value))
		}
	}
	put(len(q.Graph.Nodes), len(q.Outputs), len(q.Variables), int(q.Valid), int(q.Legal), int(logic.Constant(q.Pessimistic)))
	for _, n := range q.Graph.Nodes {
		put(int(n.Kind), int(n.A), int(n.B))
	}
	for _, output := range q.Outputs {
		put(int(output))
	}
	for _, v := range q.Variables {
		put(int(v.Role), v.Word, v.Bit)
	}
	for _, maximum := range q.Maxima {
		data = append(maximum.Append(data, 16), ',')
	}
	return xxh3.Hash128(data)
}

// Difference shows that one output's distribution depends on the secrets.
type Difference struct {
	// Settings give every secret and public variable a value. The public ones agree.
	Settings [2][]bool
	// Probabilities are those of the output being 1.
	Probabilities [2]float64
	// Samples is the number of samples for each setting, or 0 if the count is exact.
	Samples int
}

// Gap is how far apart the probabilities are.
func (d *Difference) Gap() float64 {
	return max(d.Probabilities[0], d.Probabilities[1]) - min(d.Probabilities[0], d.Probabilities[1])
}

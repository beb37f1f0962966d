package count

import (
	"math/big"
	"slices"

	"masklint/engine/bdd"
	"masklint/engine/logic"
)

// Selected returns the query with one output: the XOR of those outputs that new public variables
// select. A joint distribution is determined by the biases of all its parities, so this output is
// secure exactly if the outputs are jointly. A selector's Source is ^i for output i.
func (q *Query) Selected() *Query {
	if len(q.Outputs) == 1 {
		return q
	}
	s := q.Compact()
	parity := logic.False
	for i, output := range s.Outputs {
		s.Variables = append(s.Variables, Variable{Role: Public, Source: ^i})
		parity = s.Graph.Xor(parity, s.Graph.And(output, s.Graph.Var(len(s.Variables)-1)))
	}
	s.Outputs = []logic.Lit{parity}
	return s.Compact()
}

// Diagram is a query's one output as a decision diagram.
type Diagram struct {
	q                  *Query
	m                  *bdd.Manager
	ones, valid, legal bdd.Ref
	steps              int
}

// NewDiagram returns nil if that many steps do not suffice. Each later use may take as many again.
func NewDiagram(q *Query, steps int) *Diagram {
	m := bdd.New(steps)
	roots := m.Build(q.Graph, q.Outputs[0], q.Valid, q.Legal)
	d := &Diagram{q: q, m: m, ones: m.And(roots[0], roots[1]), valid: roots[1], legal: roots[2], steps: steps}
	if m.Exhausted() {
		return nil
	}
	return d
}

// treatments sums over the masks, and sets the other variables if there is a setting.
func (d *Diagram) treatments(setting []bool) []bdd.Treatment {
	t := make([]bdd.Treatment, len(d.q.Variables))
	for i, v := range d.q.Variables {
		switch {
		case v.Role.IsMask():
			t[i] = bdd.Sum
		case setting != nil && setting[i]:
			t[i] = bdd.SetOne
		case setting != nil:
			t[i] = bdd.SetZero
		}
	}
	return t
}

// Distribution counts, for every secret and public value at once, the masks that make the output 1.
// It returns nil if the budget does not suffice.
func (d *Diagram) Distribution() *Distribution {
	d.m.Grant(d.steps)
	counts := d.m.Count(d.ones, d.treatments(nil))
	if d.m.Exhausted() {
		return nil
	}
	return &Distribution{d, counts}
}

// Distribution is the exact probability of an output, as a function of the secret and public variables.
type Distribution struct {
	*Diagram
	counts bdd.Ref
}

// Support reports which variables the distribution depends on.
func (d *Distribution) Support() []bool { return d.m.Support(d.counts, len(d.q.Variables)) }

// DependsOn looks for two legal settings that differ only in the given variables and in their
// probability. If there are none, the distribution is that at which they are all 0: it is independent.
func (d *Distribution) DependsOn(chosen func(variable int) bool) (found *Difference, decided bool) {
	d.m.Grant(d.steps)
	cleared := make([]bdd.Treatment, len(d.q.Variables))
	for i := range cleared {
		if chosen(i) {
			cleared[i] = bdd.SetZero
		}
	}
	differ := d.m.And(d.m.Differ(d.counts, d.m.Count(d.counts, cleared)), d.legal)
	if d.m.Exhausted() || differ == bdd.Zero {
		return nil, !d.m.Exhausted()
	}
	other := d.m.Model(differ, len(cleared))
	base := slices.Clone(other)
	for i := range base {
		base[i] = base[i] && !chosen(i)
	}
	found = d.Compare([][]bool{base, other})
	return found, found != nil
}

// Compare counts exactly under each setting, and returns the widest difference, if there is any.
func (d *Diagram) Compare(settings [][]bool) *Difference {
	var counts []*big.Int
	for _, setting := range settings {
		// With no variable kept, counting visits each node once and needs no budget.
		d.m.Grant(1 << 60)
		counts = append(counts, d.m.Value(d.m.Count(d.ones, d.treatments(setting))))
	}
	total := d.m.Value(d.m.Count(d.valid, d.treatments(settings[0])))
	low, high := slices.Index(counts, slices.MinFunc(counts, (*big.Int).Cmp)), slices.Index(counts, slices.MaxFunc(counts, (*big.Int).Cmp))
	if low == high {
		return nil
	}
	found := &Difference{}
	for side, i := range []int{min(low, high), max(low, high)} {
		found.Settings[side] = settings[i]
		found.Probabilities[side], _ = new(big.Rat).SetFrac(counts[i], total).Float64()
	}
	return found
}

// Balanced reports whether the output is 1 for exactly half of the masks, wherever some selector is set.
func (d *Distribution) Balanced() (balanced, decided bool) {
	d.m.Grant(d.steps)
	selected := bdd.Zero
	for i, v := range d.q.Variables {
		if v.Source < 0 {
			selected = d.m.Xor(selected, d.m.And(d.m.Var(i), d.m.Xor(selected, bdd.One)))
		}
	}
	if selected == bdd.Zero {
		selected = bdd.One
	}
	zeros := d.m.Count(d.m.Xor(d.ones, d.valid), d.treatments(nil))
	uneven := d.m.And(d.m.And(d.m.Differ(d.counts, zeros), selected), d.legal)
	return uneven == bdd.Zero, !d.m.Exhausted()
}

// Satisfy looks for an assignment under which goal holds, by random vectors and then by a decision
// diagram of that many steps. The graph's variables must be numbered from 0, as by logic.Extract.
func Satisfy(g *logic.Graph, goal logic.Lit, variables, steps int) (model []bool, decided bool) {
	if goal == logic.False {
		return nil, true
	}
	if model = trySamples(g, goal, variables); model != nil {
		return model, true
	}
	m := bdd.New(steps)
	f := m.Build(g, goal)[0]
	if m.Exhausted() || f == bdd.Zero {
		return nil, !m.Exhausted()
	}
	return m.Model(f, variables), true
}

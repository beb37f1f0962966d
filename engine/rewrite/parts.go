package rewrite

import (
	"slices"

	"masklint/engine/count"
	"masklint/engine/logic"
)

// Part is a share of an observation that has no mask in common with the rest. The joint
// distribution is the product of the parts', so the whole is secure exactly if each part is.
type Part struct {
	*count.Query
	// Parities lists, for each output, the outputs of the original query whose XOR it is.
	Parities [][]int
}

// Original returns the outputs of the original query whose XOR is that of some of the part's.
func (p Part) Original(outputs []int) (parity []int) {
	for _, output := range outputs {
		for _, element := range p.Parities[output] {
			if at := slices.Index(parity, element); at >= 0 {
				parity = slices.Delete(parity, at, at+1)
			} else {
				parity = append(parity, element)
			}
		}
	}
	return parity
}

// whole returns a query as its own only part.
func whole(q *count.Query) Part {
	p := Part{Query: q}
	for i := range q.Outputs {
		p.Parities = append(p.Parities, []int{i})
	}
	return p
}

// parts returns the groups of outputs that read a secret.
func (l *linear) parts() []Part {
	readsSecret := func(output int) bool { return l.outputs[output].meets(l.aboveSecret) }
	var parts []Part
	for _, g := range l.groups() {
		if slices.ContainsFunc(g.outputs, readsSecret) {
			parts = append(parts, l.part(g.outputs))
		}
	}
	return parts
}

// group is some outputs, and the masks that they read.
type group struct {
	masks   bitset
	outputs []int
}

// groups joins the outputs that have a mask in common. Bounded masks depend on each other, so
// whatever reads one counts as reading all.
func (l *linear) groups() []group {
	masks := variablesThat(l.query, count.Role.IsMask)
	bounded := variablesThat(l.query, count.Is(count.BoundedMask))
	var groups []group
	for i, output := range l.outputs {
		own := group{masks: newBitset(l.variables), outputs: []int{i}}
		for atom := range output.all() {
			own.masks.or(l.support[atom])
		}
		own.masks.and(masks)
		if own.masks.meets(bounded) {
			own.masks.or(bounded)
		}
		groups = join(groups, own)
	}
	return groups
}

// join adds a group at the end of a list, and merges into it those that have a mask in common with it.
func join(groups []group, joined group) []group {
	apart := groups[:0]
	for _, g := range groups {
		if g.masks.meets(joined.masks) {
			joined.masks.or(g.masks)
			joined.outputs = slices.Concat(g.outputs, joined.outputs)
		} else {
			apart = append(apart, g)
		}
	}
	return append(apart, joined)
}

// part states some outputs as a query, without those that are constant or repeated.
func (l *linear) part(outputs []int) Part {
	b := formBuilder{linear: l, graph: logic.New(), built: map[int]logic.Lit{l.variables: logic.True}}
	constraints := logic.NewCopier(l.query.Graph, b.graph, b.graph.Var)
	q := *l.query
	q.Graph = b.graph
	q.Valid = constraints.Copy(q.Valid)
	q.Legal = constraints.Copy(q.Legal)
	q.Outputs = nil
	var parities [][]int
	for _, i := range outputs {
		lit := b.form(l.outputs[i])
		if !lit.IsConstant() && !slices.Contains(q.Outputs, lit) {
			q.Outputs = append(q.Outputs, lit)
			parities = append(parities, slices.Collect(l.parities[i].all()))
		}
	}
	return Part{Query: q.Compact(), Parities: parities}
}

// formBuilder turns forms back into gates.
type formBuilder struct {
	*linear
	graph *logic.Graph
	built map[int]logic.Lit // by atom
}

func (b *formBuilder) form(form bitset) logic.Lit {
	sum := logic.False
	for atom := range form.all() {
		sum = b.graph.Xor(sum, b.atom(atom))
	}
	return sum
}

func (b *formBuilder) atom(atom int) logic.Lit {
	lit, ok := b.built[atom]
	if ok {
		return lit
	}
	if atom < b.variables {
		lit = b.graph.Var(atom)
	} else {
		lit = b.graph.And(b.form(b.operands[atom][0]), b.form(b.operands[atom][1]))
	}
	b.built[atom] = lit
	return lit
}

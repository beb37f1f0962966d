package rewrite

import (
	"math/bits"
	"slices"

	"masklint/engine/count"
	"masklint/engine/logic"
)

// maxLinearNodes bounds the queries that are put into linear forms, which take quadratic space.
const maxLinearNodes = 8000

// maxLinearWork bounds the words of forms that one query may scan, which keeps substitution near a
// few milliseconds.
const maxLinearWork = 4 << 20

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

// Simplified is a query after linear rewriting.
type Simplified struct {
	// Parts are the parts that still read a secret.
	Parts []Part
	// Uniform is the number of outputs found to be uniform and independent of everything.
	Uniform int
}

// linear is a circuit as XOR sums, called forms, of atoms: the variables, the constant 1, and ANDs
// of two forms. It sees through any arrangement of XOR gates.
type linear struct {
	q         *count.Query
	variables int // also the atom of the constant
	atoms     int
	operands  [][2]bitset // by atom
	outputs   []bitset
	parities  []bitset
	uniform   int
	work      int

	// The rest is what analyse found out about the atoms that the outputs read.
	support   []bitset // the variables below each atom; nil if it is not read
	forms     []bitset
	nonlinear bitset // the variables below some AND
	secret    bitset // the atoms above a secret
	secrets   bitset
}

// Simplify rewrites a query with masks that occur more than once.
func Simplify(q *count.Query) Simplified {
	if len(q.Graph.Nodes) > maxLinearNodes {
		whole := Part{Query: q}
		for i := range q.Outputs {
			whole.Parities = append(whole.Parities, []int{i})
		}
		return Simplified{Parts: []Part{whole}}
	}
	l := newLinear(q)
	l.analyse()
	l.dropUniform()
	// A substitution makes the forms lighter, but can change what counts as heavy; hence the bound.
	for round, progress := 0, true; progress && round < 4; round++ {
		progress = false
		for variable, v := range q.Variables {
			if v.Role == count.Mask && l.work < maxLinearWork && l.readsSecret() && l.substitute(variable) {
				progress = true
				l.analyse()
			}
		}
		l.dropUniform()
	}
	return Simplified{Parts: l.parts(), Uniform: l.uniform}
}

func newLinear(q *count.Query) *linear {
	l := &linear{q: q, variables: len(q.Variables), atoms: len(q.Variables) + 1, secrets: newBitset(len(q.Variables))}
	for _, n := range q.Graph.Nodes {
		if n.Kind == logic.And {
			l.atoms++
		}
	}
	for variable, v := range q.Variables {
		if v.Role == count.Secret {
			l.secrets.flip(variable)
		}
	}
	l.operands = make([][2]bitset, l.variables+1, l.atoms)
	forms := make([]bitset, len(q.Graph.Nodes))
	formOf := func(lit logic.Lit) bitset {
		form := slices.Clone(forms[lit.Node()])
		if lit.Negated() {
			form.flip(l.variables)
		}
		return form
	}
	for i, n := range q.Graph.Nodes {
		switch forms[i] = newBitset(l.atoms); n.Kind {
		case logic.Var:
			forms[i].flip(n.Variable())
		case logic.Xor:
			forms[i].xor(forms[n.A.Node()])
			forms[i].xor(forms[n.B.Node()])
		case logic.And:
			forms[i].flip(len(l.operands))
			l.operands = append(l.operands, [2]bitset{formOf(n.A), formOf(n.B)})
		}
	}
	for i, output := range q.Outputs {
		l.outputs, l.parities = append(l.outputs, formOf(output)), append(l.parities, newBitset(len(q.Outputs)))
		l.parities[i].flip(i)
	}
	return l
}

func (l *linear) analyse() {
	words := len(l.secrets)
	memory := make(bitset, words*l.atoms)
	l.support, l.forms = make([]bitset, l.atoms), append(l.forms[:0], l.outputs...)
	l.nonlinear, l.secret = newBitset(l.variables), newBitset(l.atoms)
	var visit func(atom int) bitset
	visit = func(atom int) bitset {
		if l.support[atom] != nil {
			return l.support[atom]
		}
		support := memory[atom*words : (atom+1)*words]
		if atom < l.variables {
			support.flip(atom)
		} else if atom > l.variables {
			for _, form := range l.operands[atom] {
				l.forms = append(l.forms, form)
				l.work += len(form)
				for below := range form.all() {
					l.work += 2 + words
					support.or(visit(below))
				}
			}
			l.nonlinear.or(support)
		}
		if l.support[atom] = support; support.meets(l.secrets) {
			l.secret.flip(atom)
		}
		return support
	}
	for _, output := range l.outputs {
		for atom := range output.all() {
			visit(atom)
		}
	}
}

func (l *linear) readsSecret() bool { return slices.ContainsFunc(l.outputs, l.secret.meets) }

// dropUniform is Gaussian elimination. Adding one output to another loses nothing. If that leaves a
// mask in one output and under no AND, the output is uniform and independent, and is dropped.
func (l *linear) dropUniform() {
	for dropped := true; dropped && l.work < 2*maxLinearWork; {
		dropped = false
		for variable, v := range l.q.Variables {
			if v.Role != count.Mask || l.nonlinear.has(variable) {
				continue
			}
			pivot := slices.IndexFunc(l.outputs, func(form bitset) bool { return form.has(variable) })
			if pivot < 0 {
				continue
			}
			for i := pivot + 1; i < len(l.outputs); i++ {
				if l.outputs[i].has(variable) {
					l.outputs[i].xor(l.outputs[pivot])
					l.parities[i].xor(l.parities[pivot])
				}
			}
			l.outputs, l.parities = slices.Delete(l.outputs, pivot, pivot+1), slices.Delete(l.parities, pivot, pivot+1)
			l.uniform++
			dropped = true
		}
		if dropped {
			l.analyse()
		}
	}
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
	above := newBitset(l.atoms)
	for atom := l.variables + 1; atom < l.atoms; atom++ {
		if l.support[atom] != nil && l.support[atom].has(mask) {
			above.flip(atom)
		}
	}
	var best bitset
	bestGain := 0
	for _, form := range readers[:min(len(readers), 64)] {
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
	for _, form := range readers {
		form.xor(best)
	}
	return best != nil
}

// gain is how much lighter the forms get when rest is added to each. Atoms above a secret weigh most.
func (l *linear) gain(forms []bitset, rest bitset) int {
	gain := 0
	for i, word := range rest {
		weigh := func(w uint64) int { return bits.OnesCount64(w) + 7*bits.OnesCount64(w&l.secret[i]) }
		if word != 0 {
			for _, form := range forms {
				gain += weigh(form[i]&word) - weigh(^form[i]&word)
			}
		}
	}
	return gain
}

// parts groups the outputs by the masks that they read. Bounded masks depend on each other.
func (l *linear) parts() []Part {
	masks, bounded := newBitset(l.variables), newBitset(l.variables)
	for variable, v := range l.q.Variables {
		if v.Role.IsMask() {
			masks.flip(variable)
		}
		if v.Role == count.BoundedMask {
			bounded.flip(variable)
		}
	}
	type group struct {
		masks   bitset
		outputs []int
	}
	var groups []group
	for i, output := range l.outputs {
		joined := group{newBitset(l.variables), []int{i}}
		for atom := range output.all() {
			joined.masks.or(l.support[atom])
		}
		for w := range masks {
			joined.masks[w] &= masks[w]
		}
		if joined.masks.meets(bounded) {
			joined.masks.or(bounded)
		}
		groups = slices.DeleteFunc(groups, func(g group) bool {
			if !g.masks.meets(joined.masks) {
				return false
			}
			joined.masks.or(g.masks)
			joined.outputs = append(g.outputs, joined.outputs...)
			return true
		})
		groups = append(groups, joined)
	}
	var parts []Part
	for _, g := range groups {
		if slices.ContainsFunc(g.outputs, func(i int) bool { return l.outputs[i].meets(l.secret) }) {
			parts = append(parts, l.part(g.outputs))
		}
	}
	return parts
}

func (l *linear) part(outputs []int) Part {
	q, g := *l.q, logic.New()
	built := map[int]logic.Lit{l.variables: logic.True}
	var sum func(bitset) logic.Lit
	sum = func(form bitset) (total logic.Lit) {
		for atom := range form.all() {
			lit, ok := built[atom]
			if !ok {
				if atom < l.variables {
					lit = g.Var(atom)
				} else {
					lit = g.And(sum(l.operands[atom][0]), sum(l.operands[atom][1]))
				}
				built[atom] = lit
			}
			total = g.Xor(total, lit)
		}
		return total
	}
	constraints := logic.NewCopier(l.q.Graph, g, g.Var)
	q.Graph, q.Outputs, q.Valid, q.Legal = g, nil, constraints.Copy(q.Valid), constraints.Copy(q.Legal)
	var p Part
	for _, i := range outputs {
		if lit := sum(l.outputs[i]); !lit.IsConstant() && !slices.Contains(q.Outputs, lit) {
			q.Outputs, p.Parities = append(q.Outputs, lit), append(p.Parities, slices.Collect(l.parities[i].all()))
		}
	}
	p.Query = q.Compact()
	return p
}

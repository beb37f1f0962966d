package rewrite

import (
	"slices"

	"masklint/engine/count"
	"masklint/engine/logic"
)

// linear is a circuit as XOR sums, called forms, of atoms: the variables, the constant 1, and ANDs
// of two forms, numbered in that order. It sees through any arrangement of XOR gates.
type linear struct {
	query     *count.Query
	variables int // also the atom of the constant
	atoms     int
	operands  [][2]bitset // the two forms of each atom that is an AND
	outputs   []bitset
	parities  []bitset // for each output, the query's outputs whose XOR it is
	secrets   bitset   // the secret variables
	uniform   int      // the number of outputs dropped
	work      int

	// The rest is what analyse found out about the atoms that the outputs read.
	support     []bitset // the variables below each atom; nil if it is not read
	forms       []bitset // the outputs, and the operands of the ANDs
	nonlinear   bitset   // the variables below some AND
	aboveSecret bitset   // the atoms above a secret
}

func newLinear(q *count.Query) *linear {
	l := &linear{
		query:     q,
		variables: len(q.Variables),
		atoms:     len(q.Variables) + 1,
		secrets:   variablesThat(q, count.Is(count.Secret)),
	}
	for _, n := range q.Graph.Nodes {
		if n.Kind == logic.And {
			l.atoms++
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
		forms[i] = newBitset(l.atoms)
		switch n.Kind {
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
		parity := newBitset(len(q.Outputs))
		parity.flip(i)
		l.outputs = append(l.outputs, formOf(output))
		l.parities = append(l.parities, parity)
	}
	return l
}

// variablesThat returns the variables whose role passes a test.
func variablesThat(q *count.Query, test func(count.Role) bool) bitset {
	set := newBitset(len(q.Variables))
	for variable, v := range q.Variables {
		if test(v.Role) {
			set.flip(variable)
		}
	}
	return set
}

// analyse looks at the atoms that the outputs read. It is due after every change of a form.
func (l *linear) analyse() {
	l.support = make([]bitset, l.atoms)
	l.forms = append(l.forms[:0], l.outputs...)
	l.nonlinear = newBitset(l.variables)
	l.aboveSecret = newBitset(l.atoms)
	memory := make(bitset, len(l.secrets)*l.atoms)
	for _, output := range l.outputs {
		for atom := range output.all() {
			l.visit(atom, memory)
		}
	}
}

// visitWork is the cost of a visit, beside that of merging its result.
const visitWork = 2

// visit analyses an atom once, and returns its support, for which memory has room.
func (l *linear) visit(atom int, memory bitset) bitset {
	if l.support[atom] != nil {
		return l.support[atom]
	}
	words := len(l.secrets)
	support := memory[atom*words : (atom+1)*words]
	if atom < l.variables {
		support.flip(atom)
	} else if atom > l.variables {
		for _, form := range l.operands[atom] {
			l.forms = append(l.forms, form)
			l.work += len(form)
			for below := range form.all() {
				l.work += visitWork + words
				support.or(l.visit(below, memory))
			}
		}
		l.nonlinear.or(support)
	}
	l.support[atom] = support
	if support.meets(l.secrets) {
		l.aboveSecret.flip(atom)
	}
	return support
}

func (l *linear) readsSecret() bool { return slices.ContainsFunc(l.outputs, l.aboveSecret.meets) }

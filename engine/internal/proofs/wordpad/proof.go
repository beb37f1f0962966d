package wordpad

import (
	"math/big"
	"slices"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/logic"
)

const (
	// These bound the logic that is put into a diagram, and diagramSteps is the diagram's budget.
	maxNodes     = 1 << 15
	maxVariables = 1 << 9
	diagramSteps = 1 << 21
)

// local is a pad's registers over the word's bits and the operands. Each variable has the number of its node.
type local struct {
	*Rewriter
	word      int32
	graph     *logic.Graph
	registers []logic.Lit
	// order lists the variables.
	order []int
}

// hides proves that every legal value of the operands gives the registers one distribution.
func (r *Rewriter) hides(p *pad, isOperand func(node int) bool) bool {
	l := &local{Rewriter: r, word: p.word, graph: logic.New()}
	l.registers = logic.NewCutter(r.Graph, l.graph, func(node int, n logic.Node) (logic.Lit, bool) {
		if n.IsGate() && !isOperand(node) {
			return logic.False, false
		}
		return l.graph.Var(node), true
	}).CopyAll(p.registers)
	r.Work += len(l.graph.Nodes)
	_, _, l.order = logic.Extract(l.graph, l.registers)
	if len(l.graph.Nodes) > maxNodes || len(l.order) > maxVariables {
		return false
	}
	q := l.query()
	key := q.Hash()
	if _, known := r.proofs[key]; !known {
		r.Work += diagramSteps
		r.proofs[key] = independent(q)
	}
	return r.proofs[key]
}

func independent(q *count.Query) bool {
	distribution := count.NewDiagram(q, diagramSteps).Distribution()
	if distribution == nil {
		return false
	}
	found, decided := distribution.DependsOn(func(variable int) bool { return q.Variables[variable].Role == count.Secret })
	return decided && found == nil
}

// query asks how likely the registers are to equal a public word. Its secrets are the operands. Each bit of
// the public word stands beside the mask's bit that it follows, which keeps the diagram of an adder small.
func (l *local) query() *count.Query {
	q := &count.Query{Graph: logic.New(), Valid: logic.True, Legal: logic.True}
	add := func(role count.Role) logic.Lit {
		q.Variables = append(q.Variables, count.Variable{Role: role})
		return q.Graph.Var(len(q.Variables) - 1)
	}
	lits := map[int]logic.Lit{}
	wanted := make([]logic.Lit, len(l.registers))
	followed := l.sortByPosition()
	for _, node := range l.order {
		for i := range wanted {
			if followed[i] == node {
				wanted[i] = add(count.Public)
			}
		}
		if l.isMask(node) {
			lits[node] = add(count.BoundedMask)
		} else {
			lits[node] = add(count.Secret)
		}
	}
	l.bound(q, lits, add)
	equal := logic.True
	copier := logic.NewCopier(l.graph, q.Graph, func(node int) logic.Lit { return lits[node] })
	for i, register := range copier.CopyAll(l.registers) {
		equal = q.Graph.And(equal, q.Graph.Xor(register, wanted[i]).Not())
	}
	q.Outputs = []logic.Lit{equal}
	return q
}

func (l *local) isMask(node int) bool {
	n := l.Graph.Nodes[node]
	return n.Kind == logic.Var && l.isOf(n.Variable(), l.word)
}

// bound keeps the mask, and each share or other word among the operands, below its modulus. A bit of an
// operand that is not read is taken as 0, which allows the most; one of the mask is counted over.
func (l *local) bound(q *count.Query, lits map[int]logic.Lit, add func(count.Role) logic.Lit) {
	byVariable := map[int]logic.Lit{}
	sharings := []int32{l.word}
	for _, node := range l.order {
		n := l.Graph.Nodes[node]
		if n.Kind != logic.Var {
			continue
		}
		byVariable[n.Variable()] = lits[node]
		v := l.space.Variables[n.Variable()]
		if v.Class == inputs.Share && l.space.Sharings[v.Sharing].Uneven() && !slices.Contains(sharings, v.Sharing) {
			sharings = append(sharings, v.Sharing)
		}
	}
	word := &l.space.Sharings[l.word]
	for bit := range word.Width {
		if byVariable[word.Variable(0, bit)] == logic.False {
			byVariable[word.Variable(0, bit)] = add(count.BoundedMask)
		}
	}
	q.Valid = inRange(q.Graph, word, byVariable)
	for _, index := range sharings[1:] {
		q.Legal = q.Graph.And(q.Legal, inRange(q.Graph, &l.space.Sharings[index], byVariable))
	}
}

// inRange holds where each share is below the modulus.
func inRange(g *logic.Graph, s *inputs.Sharing, byVariable map[int]logic.Lit) logic.Lit {
	all := logic.True
	for share := range s.Count {
		word := make(logic.Word, s.Width)
		for bit := range word {
			word[bit] = byVariable[s.Variable(share, bit)]
		}
		all = g.And(all, g.AtMost(word, new(big.Int).Sub(s.Modulus, big.NewInt(1))))
	}
	return all
}

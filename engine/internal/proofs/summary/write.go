package summary

import (
	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// writer turns a circuit into a summary. It numbers everything in the order in which the values
// read it, so that equal states of a design tend to get equal summaries.
type writer struct {
	*Summary
	request *Request
	circuit *circuit
	// lits holds each atom's literal, once it is written.
	lits    []logic.Lit
	written atomSet
	forms   formTable
	sums    []logic.Lit
	// leading gives the first sum that was written with a mask as its newest.
	leading map[atomID]int32
	// sharings gives the copy of each sharing of the request's space.
	sharings map[int32]int32
	anyLost  bool
}

func write(c *circuit, request *Request) *Summary {
	w := &writer{
		Summary:  &Summary{Graph: logic.New(), Space: &inputs.Space{}},
		request:  request,
		circuit:  c,
		lits:     make([]logic.Lit, len(c.atoms)),
		leading:  map[atomID]int32{},
		sharings: map[int32]int32{},
	}
	for _, value := range c.values {
		w.anyLost = w.anyLost || c.readsOf(value)&readsLost != 0
	}
	for _, value := range c.values {
		w.Values = append(w.Values, w.form(value))
	}
	w.layers = append(w.layers, make([]int32, len(w.Graph.Nodes)-len(w.layers))...)
	return w.Summary
}

func (w *writer) form(f form) logic.Lit {
	if len(f) > 0 && f[0].first() == one {
		return w.form(f.plus(single(one))).Not()
	}
	number, isNew := w.forms.number(f)
	if isNew {
		w.sums = append(w.sums, logic.False)
		sum := w.sum(f, number)
		w.sums[number] = sum
	}
	return w.sums[number]
}

// sum adds the masks last, and builds on an earlier sum with the same newest mask if that is shorter.
// Either way a mask has few readers, which is what lets it serve as a one-time pad.
func (w *writer) sum(f form, number int32) logic.Lit {
	masks, others := f.split(w.circuit.isMask)
	newest := none
	for mask := range masks.all() {
		newest = mask
	}
	if earlier, ok := w.leading[newest]; ok {
		if rest := f.plus(w.forms.forms[earlier]); rest.size() < f.size() {
			return w.Graph.Xor(w.sums[earlier], w.form(rest))
		}
	}
	sum := logic.False
	for _, part := range []form{others, masks} {
		for a := range part.all() {
			sum = w.Graph.Xor(sum, w.atom(a))
		}
	}
	if _, taken := w.leading[newest]; !taken && newest != none {
		w.leading[newest] = number
	}
	return sum
}

func (w *writer) atom(id atomID) logic.Lit {
	if w.written.has(id) {
		return w.lits[id]
	}
	switch a := &w.circuit.atoms[id]; {
	case a.kind == product:
		w.lits[id] = w.Graph.And(w.form(a.operands[0]), w.form(a.operands[1]))
		for len(w.layers) < len(w.Graph.Nodes) {
			w.layers = append(w.layers, a.layer)
		}
	case a.kind == verbatim && a.reads != readsDropped:
		w.lits[id] = w.Graph.Var(w.verbatim(int(a.source)))
	default:
		w.lits[id] = w.Graph.Var(w.Space.Add(w.variable(a.reads)))
	}
	w.written.add(id)
	return w.lits[id]
}

// spentCycle is one in which a random bit may be correlated with unknown state.
const spentCycle = -1

func (w *writer) variable(r reads) inputs.Variable {
	all := w.request.AllShares
	switch {
	case r == readsDropped:
		return inputs.Variable{Class: inputs.State, Shares: all, Randomised: true, Dropped: true}
	case r&readsSpent != 0 && w.anyLost:
		return inputs.Variable{Class: inputs.Random, Cycle: spentCycle}
	case r&readsMask != 0:
		return inputs.Variable{Class: inputs.Random}
	case r&readsLost != 0:
		return inputs.Variable{Class: inputs.State, Shares: all, Randomised: true}
	case r == readsSecret:
		return inputs.Variable{Class: inputs.Secret, Shares: all}
	case r&readsSecret != 0:
		return inputs.Variable{Class: inputs.State, Shares: all}
	case r != 0:
		return inputs.Variable{Class: inputs.State, Shares: uint32(r & readsShares)}
	}
	return inputs.Variable{Class: inputs.Public}
}

// verbatim copies a variable's whole word. All such words count as spent.
func (w *writer) verbatim(source int) int {
	from := w.request.Space
	index := from.Variables[source].Sharing
	old := from.Sharings[index]
	if _, copied := w.sharings[index]; !copied {
		w.sharings[index] = int32(len(w.Space.Sharings))
		sharing := old
		sharing.First = len(w.Space.Variables)
		w.Space.Sharings = append(w.Space.Sharings, sharing)
		for _, v := range from.Variables[old.First : old.First+old.Count*old.Width] {
			v.Sharing = w.sharings[index]
			v.Cycle = spentCycle
			w.Space.Add(v)
		}
	}
	return w.Space.Sharings[w.sharings[index]].First + source - old.First
}

package summary

import (
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// newLayer is the layer of the products that no summary has seen yet.
const newLayer = 1 << 20

// reader turns a request's graph into a circuit.
type reader struct {
	*Request
	circuit *circuit
	// forms is by node.
	forms []form
	// shares holds the forms of the Boolean shares, by variable.
	shares map[int]form
	// anyLost is set if the values read a lost one.
	anyLost bool
}

// needed marks the nodes that some values read.
func needed(g *logic.Graph, values []logic.Lit) []bool {
	marks := make([]bool, len(g.Nodes))
	for _, value := range values {
		marks[value.Node()] = true
	}
	for node := len(marks) - 1; node > 0; node-- {
		if n := g.Nodes[node]; marks[node] && n.IsGate() {
			marks[n.A.Node()] = true
			marks[n.B.Node()] = true
		}
	}
	return marks
}

func isLost(v *inputs.Variable) bool { return v.Class == inputs.State && v.Randomised }

// read returns nil if the budget does not suffice.
func read(request *Request, b *budget) *circuit {
	g := request.Graph
	r := &reader{Request: request, circuit: newCircuit(b), forms: make([]form, len(g.Nodes)), shares: map[int]form{}}
	dropped := ReadsDropped(nil, g, request.Space)
	isDropped := func(value logic.Lit) bool { return dropped[value.Node()] }
	marks := needed(g, slices.DeleteFunc(slices.Clone(request.Values), isDropped))
	for node, n := range g.Nodes {
		if marks[node] && n.Kind == logic.Var && isLost(&r.Space.Variables[n.Variable()]) {
			r.anyLost = true
		}
	}
	for node := 1; node < len(g.Nodes); node++ {
		if !marks[node] {
			continue
		}
		r.forms[node] = r.node(node)
		b.spend(len(r.forms[node]))
		if b.exhausted() {
			return nil
		}
	}
	for _, value := range request.Values {
		if isDropped(value) {
			r.circuit.values = append(r.circuit.values, r.circuit.newDropped())
		} else {
			r.circuit.values = append(r.circuit.values, r.lit(value))
		}
	}
	return r.circuit
}

func (r *reader) lit(l logic.Lit) form {
	if l.Negated() {
		return r.forms[l.Node()].plus(single(one))
	}
	return r.forms[l.Node()]
}

func (r *reader) node(node int) form {
	n := r.Graph.Nodes[node]
	switch n.Kind {
	case logic.Var:
		return r.variable(n.Variable())
	case logic.Xor:
		return r.lit(n.A).plus(r.lit(n.B))
	}
	if sum, ok := r.spelledXor(n); ok {
		return sum
	}
	layer := int32(newLayer)
	if r.Earlier != nil && node < len(r.Earlier.layers) {
		layer = r.Earlier.layers[node]
	}
	return r.circuit.and(r.lit(n.A), r.lit(n.B), layer)
}

// spelledXor sees through the cells that synthesis makes of an XOR: ~(a & b) & ~(~a & ~b) is a ^ b.
func (r *reader) spelledXor(n logic.Node) (sum form, ok bool) {
	x, y := r.Graph.Nodes[n.A.Node()], r.Graph.Nodes[n.B.Node()]
	if !n.A.Negated() || !n.B.Negated() || x.Kind != logic.And || y.Kind != logic.And {
		return nil, false
	}
	if x.A != y.A.Not() || x.B != y.B.Not() {
		return nil, false
	}
	return r.lit(x.A).plus(r.lit(x.B)), true
}

func (r *reader) variable(number int) form {
	v := &r.Space.Variables[number]
	switch {
	case v.Class == inputs.Share:
		return r.share(number)
	case v.Class == inputs.Random && v.Cycle < 0 && r.anyLost:
		return r.circuit.newVariable(readsSpent)
	case v.Class == inputs.Random:
		return r.circuit.newVariable(readsClean)
	case v.Class == inputs.Secret:
		return r.circuit.newVariable(readsSecret)
	case isLost(v):
		return r.circuit.newVariable(readsLost)
	}
	return r.circuit.newVariable(reads(v.Shares))
}

// share states a Boolean sharing as masks and a secret. No summary leaves one, so it was drawn
// after every lost value.
func (r *reader) share(number int) form {
	v := &r.Space.Variables[number]
	sharing := &r.Space.Sharings[v.Sharing]
	if sharing.Modulus != nil {
		kept := atom{kind: verbatim, source: int32(number), reads: reads(v.Shares)}
		if v.Shares == 0 {
			kept.reads = readsBounded
		}
		return single(r.circuit.add(kept))
	}
	if known, ok := r.shares[number]; ok {
		return known
	}
	secret := readsSecret
	if sharing.Known {
		secret = 0
	}
	_, bit := sharing.Locate(number)
	rest := r.circuit.newVariable(secret)
	for share := 1; share < sharing.Count; share++ {
		mask := r.circuit.newVariable(readsClean)
		r.shares[sharing.Variable(share, bit)] = mask
		rest = rest.plus(mask)
	}
	r.shares[sharing.Variable(0, bit)] = rest
	return r.shares[number]
}

package logic

// Values holds 64 evaluations of each node of a graph.
type Values []uint64

// Of returns a literal's 64 values.
func (v Values) Of(l Lit) uint64 { return v[l>>1] ^ -uint64(l&1) }

// Eval evaluates every node on 64 vectors. It reuses the memory of into, which may be nil.
func (g *Graph) Eval(into Values, variable func(number int) uint64) Values {
	return g.EvalRest(into[:0], variable)
}

// EvalRest adds the values of the nodes that v lacks.
func (g *Graph) EvalRest(v Values, variable func(number int) uint64) Values {
	for _, n := range g.Nodes[len(v):] {
		switch n.Kind {
		case Const:
			v = append(v, 0)
		case Var:
			v = append(v, variable(n.Variable()))
		case Xor:
			v = append(v, v.Of(n.A)^v.Of(n.B))
		default:
			v = append(v, v.Of(n.A)&v.Of(n.B))
		}
	}
	return v
}

// Above marks the nodes that read one of some variables.
func (g *Graph) Above(chosen func(variable int) bool) []bool { return g.AboveRest(nil, chosen) }

// AboveRest adds the marks of the nodes that the graph has gained since an earlier call.
func (g *Graph) AboveRest(reads []bool, chosen func(variable int) bool) []bool {
	known := len(reads)
	reads = append(reads, make([]bool, len(g.Nodes)-known)...)
	for i := known; i < len(reads); i++ {
		if n := g.Nodes[i]; n.IsGate() {
			reads[i] = reads[n.A.Node()] || reads[n.B.Node()]
		} else if n.Kind == Var {
			reads[i] = chosen(n.Variable())
		}
	}
	return reads
}

package logic

// Values holds 64 evaluations of each node of a graph.
type Values []uint64

// Of returns a literal's 64 values.
func (v Values) Of(l Lit) uint64 { return v[l>>1] ^ -uint64(l&1) }

// Eval evaluates every node on 64 vectors. It reuses the memory of into, which may be nil.
func (g *Graph) Eval(into Values, variable func(number int) uint64) Values {
	v := into[:0]
	v = append(v, 0) // the constant
	for _, n := range g.Nodes[1:] {
		switch n.Kind {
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

package execution

import (
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/netlist"
)

// probe is what one wire, or the outputs of one index, show: nodes of the graph, for each execution.
type probe [][]int

// unfolding holds the functions of a circuit's nodes in each of its executions.
type unfolding struct {
	*Circuit
	graph  *logic.Graph
	space  *inputs.Space
	values [][]logic.Lit
}

func unfold(c *Circuit) *unfolding {
	u := &unfolding{Circuit: c, graph: logic.New(), space: &inputs.Space{}}
	drawn := make([]logic.Lit, len(c.Nodes))
	for i, n := range c.Nodes {
		switch n.Kind {
		case Share:
			drawn[i] = u.variable(inputs.Variable{Class: inputs.Secret, Shares: 1 << n.Index})
		case Mask:
			drawn[i] = u.variable(inputs.Variable{Class: inputs.Random, Cycle: int32(-n.Age)})
		}
	}
	for _, step := range c.steps() {
		u.values = append(u.values, u.execute(step, drawn))
	}
	return u
}

func (u *unfolding) variable(v inputs.Variable) logic.Lit { return u.graph.Var(u.space.Add(v)) }

func (u *unfolding) execute(step int, drawn []logic.Lit) []logic.Lit {
	values := make([]logic.Lit, len(u.Nodes))
	for i, n := range u.Nodes {
		switch {
		case n.isPublic(step):
			values[i] = u.variable(inputs.Variable{Class: inputs.Public})
		case n.Kind != Gate:
			values[i] = drawn[i]
		case n.Op == netlist.Const:
			values[i] = logic.Constant(i == int(netlist.One))
		case n.Op == netlist.Reg:
			values[i] = values[n.In[0]]
		default:
			values[i] = u.graph.Gate(n.Op, values[n.In[0]], values[n.In[1]], values[n.In[2]])
		}
	}
	return values
}

// shown returns the nodes that a probe on each node sees, but for the public ones.
func (c *Circuit) shown(glitches bool) [][]int {
	shown := make([][]int, len(c.Nodes))
	for i, n := range c.Nodes {
		switch {
		case n.Kind == Public, n.Kind == Gate && n.Op == netlist.Const:
		case glitches && n.Op > netlist.Reg:
			shown[i] = sorted(slices.Concat(shown[n.In[0]], shown[n.In[1]], shown[n.In[2]]))
		default:
			shown[i] = []int{i}
		}
	}
	return shown
}

func sorted(nodes []int) []int {
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

func (u *unfolding) observe(nodes []int) probe {
	p := make(probe, len(u.values))
	for execution, values := range u.values {
		for _, node := range nodes {
			p[execution] = append(p[execution], values[node].Node())
		}
	}
	return p
}

// internalProbes leaves out each probe whose nodes another sees too.
func (u *unfolding) internalProbes(shown [][]int) (probes []probe) {
	widestFirst := slices.Clone(shown)
	slices.SortStableFunc(widestFirst, func(a, b []int) int { return len(b) - len(a) })
	var kept [][]int
	for _, nodes := range widestFirst {
		covers := func(wider []int) bool {
			return !slices.ContainsFunc(nodes, func(node int) bool { return !slices.Contains(wider, node) })
		}
		if len(nodes) > 0 && !slices.ContainsFunc(kept, covers) {
			kept = append(kept, nodes)
			probes = append(probes, u.observe(nodes))
		}
	}
	return probes
}

// outputProbe sees all outputs of some share indices.
func (u *unfolding) outputProbe(shown [][]int, of indices) probe {
	var nodes []int
	for _, output := range u.Outputs {
		if of.has(output.Index) {
			nodes = append(nodes, shown[output.Node]...)
		}
	}
	return u.observe(sorted(nodes))
}

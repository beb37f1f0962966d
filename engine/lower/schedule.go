package lower

import (
	"math"
	"slices"

	"masklint/engine/netlist"
)

// scheduler finds the live nodes and their order, by Tarjan's algorithm without recursion.
type scheduler struct {
	*flattener
	low   []int32 // 0 before the visit, placed after it
	open  []Bit
	order []Bit
}

const placed = math.MaxInt32

type frame struct {
	node        Bit
	next, index int32
}

// schedule lists the nodes that reach an output, each after its inputs unless it is a register in a loop.
func (f *flattener) schedule() []Bit {
	s := &scheduler{flattener: f, low: make([]int32, len(f.gates))}
	s.low[zero], s.low[one] = placed, placed
	for _, bit := range append(f.outputs(), f.halfRoots()...) {
		if root := follow(f.gates, bit); s.low[root] == 0 {
			s.search(root)
		}
	}
	return s.order
}

func (s *scheduler) enter(node Bit) frame {
	if s.gates[node].Op == netlist.Reg {
		s.clockRegister(node)
		s.low = append(s.low, make([]int32, len(s.gates)-len(s.low))...)
	}
	s.open = append(s.open, node)
	s.low[node] = int32(len(s.open))
	return frame{node: node, index: s.low[node]}
}

func (s *scheduler) search(root Bit) {
	for path := []frame{s.enter(root)}; len(path) > 0; {
		top := &path[len(path)-1]
		inputs := s.gates[top.node].data()
		switch {
		case int(top.next) == len(inputs):
			if s.low[top.node] == top.index {
				s.placeComponent(s.open[top.index-1:])
				s.open = s.open[:top.index-1]
			}
			path = path[:len(path)-1]
		case s.low[inputs[top.next]] == 0:
			path = append(path, s.enter(inputs[top.next]))
		default:
			s.low[top.node] = min(s.low[top.node], s.low[inputs[top.next]])
			top.next++
		}
	}
}

func (s *scheduler) place(node Bit) { s.low[node], s.order = placed, append(s.order, node) }

// placeComponent places nodes that all reach each other: the registers, then the logic between them.
func (s *scheduler) placeComponent(nodes []Bit) {
	for _, node := range nodes {
		if g := &s.gates[node]; g.Op == netlist.Reg || len(nodes) == 1 && !slices.Contains(g.data(), node) {
			s.place(node)
		}
	}
	for _, node := range nodes {
		if s.low[node] != placed {
			s.placeLogic(node)
		}
	}
}

func (s *scheduler) placeLogic(root Bit) {
	const onPath = -1
	for path := []Bit{root}; len(path) > 0; {
		node := path[len(path)-1]
		s.low[node] = onPath
		inputs := s.gates[node].data()
		switch i := slices.IndexFunc(inputs, func(in Bit) bool { return s.low[in] != placed }); {
		case i < 0:
			s.place(node)
			path = path[:len(path)-1]
		case s.low[inputs[i]] == onPath:
			s.refuse(node, "this logic is part of a combinational loop, "+
				"or of an always_comb that does not assign it on every path")
		default:
			path = append(path, inputs[i])
		}
	}
}

package execution

import (
	"encoding/binary"
	"math"
	"math/bits"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/rewrite"
)

// indices is a set of share indices.
type indices uint32

func (s indices) has(index int) bool { return s>>index&1 == 1 }

func (s indices) count() int { return bits.OnesCount32(uint32(s)) }

// The work of a simulation, in steps.
const (
	// diagramSteps bounds one decision diagram.
	diagramSteps = 1 << 18
	// countingCost is charged for each node that is rewritten and counted.
	countingCost = 128
)

// support is what a value reads. Masks may have a bit in common, which only keeps more values together.
type support struct {
	shares indices
	masks  uint64
}

// need is a set of indices whose shares suffice to simulate some values.
type need struct {
	indices
	// counted is set once it is as small as counting can make it.
	counted bool
}

// simulator finds the share indices on which the joint distribution of some values depends.
type simulator struct {
	*unfolding
	sweeper  *rewrite.Sweeper
	supports []support // by node of the graph
	known    map[string]*need
	work     int
	// part and key are reused from one call to the next.
	part []int
	key  []byte
}

func newSimulator(u *unfolding) *simulator {
	index := rewrite.NewIndex(u.graph, u.space)
	index.Extend()
	s := &simulator{
		unfolding: u,
		sweeper:   index.NewSweeper(),
		supports:  make([]support, len(u.graph.Nodes)),
		known:     map[string]*need{},
	}
	masks := 0
	for i, n := range u.graph.Nodes {
		switch {
		case n.IsGate():
			a, b := s.supports[n.A.Node()], s.supports[n.B.Node()]
			s.supports[i] = support{shares: a.shares | b.shares, masks: a.masks | b.masks}
		case n.Kind != logic.Var:
		case u.space.Variables[n.Variable()].Class == inputs.Random:
			s.supports[i].masks = bits.RotateLeft64(1, masks)
			masks++
		default:
			s.supports[i].shares = indices(u.space.Variables[n.Variable()].Shares)
		}
	}
	return s
}

// reads returns the indices of all the shares below some values.
func (s *simulator) reads(values []int) (read indices) {
	for _, value := range values {
		read |= s.supports[value].shares
	}
	return read
}

// widen adds to some indices those that it takes to simulate the values, whose list it uses up.
// Parts that have no mask in common are independent for each value of the inputs, so each is asked
// about alone. That pays, as the same parts recur in many tuples.
func (s *simulator) widen(given indices, values []int, counting bool) indices {
	s.work += len(values)
	masked := values[:0]
	for _, value := range values {
		if s.supports[value].masks == 0 {
			given |= s.supports[value].shares
		} else {
			masked = append(masked, value)
		}
	}
	for s.reads(masked)&^given != 0 {
		masked = s.takePart(masked)
		if s.reads(s.part)&^given != 0 {
			given |= s.needs(sorted(s.part), counting)
		}
	}
	return given
}

// takePart moves the first value, and all that masks connect it to, into part. It returns the rest.
func (s *simulator) takePart(values []int) []int {
	s.part = s.part[:0]
	masks := s.supports[values[0]].masks
	for before := uint64(0); before != masks; {
		before = masks
		rest := values[:0]
		for _, value := range values {
			if own := s.supports[value].masks; own&masks != 0 {
				masks |= own
				s.part = append(s.part, value)
			} else {
				rest = append(rest, value)
			}
		}
		values = rest
	}
	return values
}

func (s *simulator) needs(part []int, counting bool) indices {
	s.key = s.key[:0]
	for _, value := range part {
		s.key = binary.AppendUvarint(s.key, uint64(value))
	}
	known := s.known[string(s.key)]
	if known != nil && (known.counted || !counting) {
		return known.indices
	}
	known = &need{indices: s.sweep(part), counted: counting}
	if counting && known.indices != 0 {
		known.indices = s.countRemainder()
	}
	s.known[string(s.key)] = known
	return known.indices
}

// sweep returns the indices that one-time pads do not hide.
func (s *simulator) sweep(part []int) (needed indices) {
	observed := make([]logic.Lit, len(part))
	for i, value := range part {
		observed[i] = logic.Of(value)
	}
	// A sweep opens no node twice, so it needs no limit.
	variables, _ := s.sweeper.Simulate(observed, math.MaxInt)
	s.work += s.sweeper.Work()
	for _, variable := range variables {
		needed |= indices(s.space.Variables[variable].Shares)
	}
	return needed
}

// countRemainder returns the indices on which the distribution of what the last sweep left depends.
// Of a part that is too large to count, it takes all.
func (s *simulator) countRemainder() (needed indices) {
	g, outputs := s.sweeper.Remainder()
	q := count.NewSimulation(g, outputs, s.space)
	s.work += countingCost * len(q.Graph.Nodes)
	for _, part := range rewrite.Simplify(q).Parts {
		selected := part.Selected()
		matters := s.supportOf(selected)
		for i, v := range selected.Variables {
			if v.Role == count.Secret && (matters == nil || matters[i]) {
				needed |= indices(s.space.Variables[v.Source].Shares)
			}
		}
	}
	return needed
}

// supportOf marks the variables on which a distribution depends, or returns nil if it is too large.
func (s *simulator) supportOf(q *count.Query) []bool {
	if distribution := count.NewDiagram(q, diagramSteps).Distribution(); distribution != nil {
		return distribution.Support()
	}
	s.work += diagramSteps
	return nil
}

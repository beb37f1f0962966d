package sequences

import (
	"encoding/binary"
	"slices"

	"masklint/engine/internal/runs/automaton"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// model is a slice in the large: its registers in banks that load together, and its fresh inputs in groups that
// are drawn together. Banks and groups are its sources, numbered in that order.
type model struct {
	*slice
	precision
	order   int
	early   bool
	control *automaton.Automaton
	graph   *logic.Graph
	// behaviours is by setting.
	behaviours []*behaviour
	settings   map[setting]int

	banks  [][]netlist.ID
	groups []group
	// sourceOf is by place. It is none for a gate, and for an input that never changes.
	sourceOf []int
	classes  []class
	// labels numbers the distinct lists of functions.
	labels map[string]int32
	work   int
}

const none = -1

// setting is all that the control decides of one cycle.
type setting struct {
	output  int
	inReset bool
}

// behaviour is what the slice does under one setting.
type behaviour struct {
	output []masking.Level
	// values is by place, and next by register.
	values, next []logic.Lit
	// loads is by bank, and sights by class.
	loads, sights []term
}

// term is some functions of some sources. Equal labels stand for equal functions.
type term struct {
	label int32
	reads []int
	// holds is set where a bank keeps its values.
	holds bool
}

// newModel returns nil if the banks or groups are too many.
func newModel(s *slice, control *automaton.Automaton, q Question, p precision) *model {
	m := &model{
		slice:     s,
		precision: p,
		order:     q.Order,
		early:     q.Early,
		control:   control,
		graph:     logic.New(),
		settings:  map[setting]int{},
		sourceOf:  slices.Repeat([]int{none}, len(s.wires)),
		labels:    map[string]int32{},
	}
	for _, state := range control.States {
		for _, step := range state.Steps {
			m.addBehaviour(setting{output: step.Output, inReset: state.Cycle < 0})
		}
	}
	if !m.findBanks() {
		return nil
	}
	m.findClasses(q)
	if !m.findGroups() {
		return nil
	}
	m.findTerms()
	return m
}

func (m *model) addBehaviour(s setting) {
	if _, known := m.settings[s]; known {
		return
	}
	b := &behaviour{output: m.control.Outputs[s.output]}
	b.values = m.evaluate(m.graph, b.output)
	for _, id := range m.registers {
		from := m.Netlist.Gates[id].In[0]
		if s.inReset && m.Netlist.Gates[id].Async {
			from = id
		}
		b.next = append(b.next, b.values[m.places[from]])
	}
	m.settings[s] = len(m.behaviours)
	m.behaviours = append(m.behaviours, b)
	m.work += len(m.wires)
}

// supports gives each node of the graph the sources that it reads.
func (m *model) supports() []bitSet {
	sets := make([]bitSet, len(m.graph.Nodes))
	for node, n := range m.graph.Nodes {
		switch {
		case n.IsGate():
			sets[node] = sets[n.A.Node()].union(sets[n.B.Node()])
		case n.Kind == logic.Var && m.sourceOf[n.Variable()] != none:
			sets[node].add(m.sourceOf[n.Variable()])
		}
	}
	m.work += len(sets) / gatesPerStep
	return sets
}

func (m *model) findTerms() {
	supports := m.supports()
	for _, b := range m.behaviours {
		loaded := make([][]logic.Lit, len(m.banks))
		b.loads = make([]term, len(m.banks))
		for i, id := range m.registers {
			bank := m.sourceOf[m.places[id]]
			loaded[bank] = append(loaded[bank], b.next[i])
			b.loads[bank].holds = m.holds(b, i)
		}
		for bank, values := range loaded {
			if !b.loads[bank].holds {
				b.loads[bank] = m.term(values, supports)
			}
		}
		for _, c := range m.classes {
			values := make([]logic.Lit, len(c.shown))
			for i, id := range c.shown {
				values[i] = b.values[m.places[id]]
			}
			b.sights = append(b.sights, m.term(values, supports))
		}
		b.values, b.next = nil, nil
	}
}

func (m *model) holds(b *behaviour, register int) bool {
	return b.next[register] == b.values[m.places[m.registers[register]]]
}

func (m *model) term(values []logic.Lit, supports []bitSet) term {
	var reads bitSet
	for _, value := range values {
		reads = reads.union(supports[value.Node()])
	}
	return term{label: m.label(values), reads: reads.members()}
}

func (m *model) label(values []logic.Lit) int32 {
	key := make([]byte, 0, 4*len(values))
	for _, value := range values {
		key = binary.LittleEndian.AppendUint32(key, uint32(value))
	}
	m.work += len(values) / gatesPerStep
	if _, known := m.labels[string(key)]; !known {
		m.labels[string(key)] = int32(len(m.labels))
	}
	return m.labels[string(key)]
}

// firstLabel is that of a bank at power-up. Where a clear gives the same values, it has the same label.
func (m *model) firstLabel(bank []netlist.ID) int32 {
	values := make([]logic.Lit, len(bank))
	for i, id := range bank {
		if m.firstValue(id) == masking.Any {
			return none
		}
		values[i] = logic.Constant(m.firstValue(id) == masking.High)
	}
	return m.label(values)
}

// firstValue is what a register holds at power-up. In a real run, one that a clear would set has that value.
func (m *model) firstValue(id netlist.ID) masking.Level {
	switch g := &m.Netlist.Gates[id]; {
	case g.Init != netlist.InitUnknown:
		return masking.LevelOf(g.Init == netlist.InitOne)
	case m.real && g.Cleared != netlist.InitUnknown:
		return masking.LevelOf(g.Cleared == netlist.InitOne)
	}
	return masking.Any
}

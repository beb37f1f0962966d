package automaton

import (
	"slices"

	"masklint/engine/internal/runs/ternary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// content is a state: a level for each register that is followed.
type content struct {
	levels string
	// phase is the cycle, as far as that has a bearing on what happens next.
	phase int
}

// machine evaluates the control in one cycle, and tells apart the inputs that lead to different results.
type machine struct {
	Request
	*cone
	// values is by the cone's own numbers. It is unknown for a source that has not been picked.
	values []ternary.Word
	picks  []pick
	// first gives the value that is tried first for a source.
	first func(source netlist.ID) bool
	// blurred is set if the state at power-up is not known.
	blurred bool
	work    int
}

type pick struct {
	source netlist.ID
	high   bool
}

// Besides its gates, each evaluation, each step that is found and each of its picks cost this much.
const (
	pickWork       = 8
	evaluationWork = 8
	stepWork       = 64
)

func newMachine(request Request) *machine {
	m := &machine{Request: request, cone: newCone(request), first: func(netlist.ID) bool { return false }}
	m.values = make([]ternary.Word, len(m.gates))
	m.values[netlist.Zero] = ternary.Low
	m.values[netlist.One] = ternary.High
	m.work = len(m.gates)
	return m
}

func (m *machine) start() content {
	levels := make([]byte, len(m.registers))
	for i, id := range m.registers {
		g := &m.gates[id]
		level := ternary.OfInit(g.Init).Level()
		if level == masking.Any && m.PowerUp {
			level = masking.LevelOf(g.Cleared == netlist.InitOne)
		}
		levels[i] = byte(level)
		m.blurred = m.blurred || level == masking.Any
	}
	return content{levels: string(levels), phase: -m.Spec.ResetCycles}
}

func (m *machine) load(c content) {
	clear(m.values[netlist.One+1:])
	m.picks = m.picks[:0]
	for i, id := range m.registers {
		m.values[id] = ternary.OfLevel(masking.Level(c.levels[i]))
	}
	for i := 0; m.Spec.Cycles > 0 && i < len(m.Spec.Schedule); i++ {
		if id, read := m.own[m.Spec.Schedule[i].Input]; read {
			m.values[id] = ternary.OfLevel(m.Spec.Schedule[i].At(c.phase))
		}
	}
	for _, reset := range m.Spec.Resets {
		if id, read := m.own[reset.Input]; read {
			m.values[id] = ternary.Of(c.phase < 0 != reset.Low)
		}
	}
}

func (m *machine) settle() {
	m.work += len(m.gates) + evaluationWork
	for id := range m.gates {
		if g := &m.gates[id]; g.Op > netlist.Reg {
			m.values[id] = ternary.Eval(g.Op, m.values[g.In[0]], m.values[g.In[1]], m.values[g.In[2]])
		}
	}
}

// next returns the state after the present values.
func (m *machine) next(c content) content {
	levels := []byte(c.levels)
	for i, id := range m.registers {
		if g := &m.gates[id]; c.phase >= 0 || !g.Async {
			levels[i] = byte(m.values[g.In[0]].Level())
		}
	}
	phase := min(c.phase+1, m.Spec.Cycles)
	return content{levels: string(levels), phase: phase}
}

// eachStep visits every way through one cycle that meets the assumptions, until visit returns false or the
// budget ends. It reports whether it came to the end.
func (m *machine) eachStep(c content, visit func(next content) bool) bool {
	m.load(c)
	// A reset soon makes most registers known, so their first values are not worth telling apart.
	if m.blurred && c.phase < 0 {
		m.settle()
		next := m.next(c)
		return m.split(nil, m.watched, func() bool { return visit(next) })
	}
	var assumed []netlist.ID
	if c.phase >= 0 {
		assumed = m.assumed
	}
	goals := slices.Concat(assumed, m.watched)
	for _, id := range m.registers {
		if g := &m.gates[id]; c.phase >= 0 || !g.Async {
			goals = append(goals, g.In[0])
		}
	}
	return m.split(assumed, goals, func() bool { return visit(m.next(c)) })
}

// split picks sources until all goals are known.
func (m *machine) split(assumed, goals []netlist.ID, visit func() bool) bool {
	m.settle()
	if m.work > m.Work {
		return false
	}
	if slices.ContainsFunc(assumed, func(id netlist.ID) bool { return m.values[id] == ternary.Low }) {
		return true
	}
	open := slices.IndexFunc(goals, m.isUnknown)
	if open < 0 {
		m.work += stepWork + pickWork*len(m.picks) + len(m.registers) + len(m.watched) + len(m.noted)
		return visit()
	}
	source := m.sourceOf(goals[open])
	first := m.first(source)
	for _, high := range []bool{first, !first} {
		m.values[source] = ternary.Of(high)
		m.picks = append(m.picks, pick{source: source, high: high})
		if !m.split(assumed, goals[open:], visit) {
			return false
		}
		m.picks = m.picks[:len(m.picks)-1]
	}
	m.values[source] = ternary.Unknown
	return true
}

func (m *machine) isUnknown(id netlist.ID) bool { return m.values[id] == ternary.Unknown }

// sourceOf follows an unknown wire back to an unknown input or register. A multiplexer's select comes first.
func (m *machine) sourceOf(id netlist.ID) netlist.ID {
	for m.gates[id].Op > netlist.Reg {
		g := &m.gates[id]
		if g.Op == netlist.Mux && m.isUnknown(g.In[2]) {
			id = g.In[2]
			continue
		}
		passing := ternary.Passing(g, func(in netlist.ID) ternary.Word { return m.values[in] })
		id = passing[slices.IndexFunc(passing, m.isUnknown)]
	}
	return id
}

func (m *machine) output() []masking.Level {
	levels := make([]masking.Level, 0, len(m.watched)+len(m.noted))
	for _, id := range slices.Concat(m.watched, m.noted) {
		levels = append(levels, m.values[id].Level())
	}
	return levels
}

// picked returns the inputs among the picks.
func (m *machine) picked() (settings []verdict.Setting) {
	for _, p := range m.picks {
		if wire := m.wires[p.source]; m.Netlist.Gates[wire].Op == netlist.Input {
			settings = append(settings, verdict.Setting{Input: wire, High: p.high})
		}
	}
	return settings
}

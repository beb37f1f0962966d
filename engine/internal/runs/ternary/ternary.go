// Package ternary simulates netlists over 0, 1 and "unknown". A value that it calls known is that
// value in every run which agrees with the known inputs.
package ternary

import (
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Word is one wire in 64 independent lanes. A lane is unknown where neither field has its bit.
type Word struct{ Zero, One uint64 }

// Lanes is the number of lanes in a Word.
const Lanes = 64

// The words that are alike in all lanes.
var (
	Unknown = Word{}
	Low     = Word{Zero: ^uint64(0)}
	High    = Word{One: ^uint64(0)}
)

// Of returns High or Low.
func Of(high bool) Word {
	if high {
		return High
	}
	return Low
}

// OfInit returns what is known of a register's first value.
func OfInit(init netlist.Init) Word {
	if init == netlist.InitUnknown {
		return Unknown
	}
	return Of(init == netlist.InitOne)
}

// OfLevel returns a level in all lanes.
func OfLevel(level masking.Level) Word {
	if level == masking.Any {
		return Unknown
	}
	return Of(level == masking.High)
}

// Level is for a word that is alike in all lanes.
func (w Word) Level() masking.Level {
	if w == Unknown {
		return masking.Any
	}
	return masking.LevelOf(w == High)
}

// Known has a bit for each lane that is 0 or 1.
func (w Word) Known() uint64 { return w.Zero | w.One }

// Not negates each lane.
func (w Word) Not() Word { return Word{Zero: w.One, One: w.Zero} }

// Join keeps the lanes in which two words agree.
func (w Word) Join(other Word) Word { return Word{Zero: w.Zero & other.Zero, One: w.One & other.One} }

// With returns the word with one lane set.
func (w Word) With(lane int, high bool) Word {
	bit := uint64(1) << lane
	value := Of(high)
	return Word{Zero: w.Zero&^bit | value.Zero&bit, One: w.One&^bit | value.One&bit}
}

func and(a, b Word) Word { return Word{Zero: a.Zero | b.Zero, One: a.One & b.One} }

func or(a, b Word) Word { return and(a.Not(), b.Not()).Not() }

func xor(a, b Word) Word { return or(and(a, b.Not()), and(a.Not(), b)) }

// Eval applies a combinational gate. For any other it returns a.
func Eval(op netlist.Op, a, b, s Word) Word {
	switch op {
	case netlist.Not:
		return a.Not()
	case netlist.And:
		return and(a, b)
	case netlist.Or:
		return or(a, b)
	case netlist.Xor:
		return xor(a, b)
	case netlist.Nand:
		return and(a, b).Not()
	case netlist.Nor:
		return or(a, b).Not()
	case netlist.Xnor:
		return xor(a, b).Not()
	case netlist.AndNot:
		return and(a, b.Not())
	case netlist.OrNot:
		return or(a, b.Not())
	case netlist.Mux:
		return or(or(and(a, s.Not()), and(b, s)), and(a, b))
	}
	return a
}

// Passing returns the inputs of a gate that can change its output, given the wires that hold a
// value in all lanes. Such a wire shuts the other inputs out, as a constant would.
func Passing(g *netlist.Gate, value func(netlist.ID) Word) []netlist.ID {
	switch g.Op.Arity() {
	case 3:
		switch value(g.In[2]) {
		case Low:
			return g.In[:1]
		case High:
			return g.In[1:2]
		}
	case 2:
		if Eval(g.Op, value(g.In[0]), value(g.In[1]), Unknown) != Unknown {
			return nil
		}
	}
	return g.Inputs()
}

// Gating returns the inputs of a gate whose value can shut another out.
func Gating(g *netlist.Gate) []netlist.ID {
	switch {
	case g.Op == netlist.Mux:
		return g.In[2:]
	case g.Op.Arity() == 2 && g.Op != netlist.Xor && g.Op != netlist.Xnor:
		return g.In[:2]
	}
	return nil
}

// Machine runs a netlist cycle by cycle.
type Machine struct {
	// Values holds each wire's value. The caller sets the inputs, and may set the registers.
	Values []Word

	gates     []netlist.Gate
	registers []netlist.ID
	next      []Word
}

// New returns a machine in which only the constants are known.
func New(n *netlist.Netlist) *Machine {
	m := &Machine{Values: make([]Word, len(n.Gates)), gates: n.Gates}
	m.Values[netlist.Zero] = Low
	m.Values[netlist.One] = High
	for id := range n.Gates {
		if n.Gates[id].Op == netlist.Reg {
			m.registers = append(m.registers, netlist.ID(id))
		}
	}
	m.next = make([]Word, len(m.registers))
	return m
}

// Value returns a wire's value.
func (m *Machine) Value(id netlist.ID) Word { return m.Values[id] }

// Registers lists the netlist's registers.
func (m *Machine) Registers() []netlist.ID { return m.registers }

// Settle evaluates the logic from the inputs and the registers.
func (m *Machine) Settle() {
	for id := range m.gates {
		if g := &m.gates[id]; g.Op > netlist.Reg {
			m.Values[id] = Eval(g.Op, m.Values[g.In[0]], m.Values[g.In[1]], m.Values[g.In[2]])
		}
	}
}

// Clock loads every register, and reports whether one changed.
func (m *Machine) Clock() (changed bool) {
	for i, id := range m.registers {
		m.next[i] = m.Values[m.gates[id].In[0]]
	}
	for i, id := range m.registers {
		changed = changed || m.Values[id] != m.next[i]
		m.Values[id] = m.next[i]
	}
	return changed
}

// maxPasses bounds Converge. Stopping early only leaves more wires unknown.
const maxPasses = 64

// Converge finds the values that wires take for good, from any state, if the inputs keep theirs.
// The registers must be unknown before.
//
// By induction: a gate whose known inputs decide it is constant once they are, and a register one
// cycle later. Nothing is assumed of a loop's first content, so a value is never its own reason.
func (m *Machine) Converge() {
	for range maxPasses {
		for id := range m.gates {
			if g := &m.gates[id]; g.Op >= netlist.Reg {
				m.Values[id] = Eval(g.Op, m.Values[g.In[0]], m.Values[g.In[1]], m.Values[g.In[2]])
			}
		}
		if !m.Clock() {
			return
		}
	}
}

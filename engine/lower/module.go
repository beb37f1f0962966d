package lower

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"masklint/engine/netlist"
	"masklint/engine/rtlil"
)

// These turn a design that would exhaust memory, or the stack, into an error.
const (
	maxModuleGates = 1 << 24
	maxDesignGates = 1 << 26
	maxLiveGates   = 1 << 23
	maxPath        = 1 << 18
)

type builder struct {
	*Template
	module   *rtlil.Module
	wires    wireTable
	initial  map[Bit]Bit
	memories map[string][]int // the cells of each

	contentions []contention
	// consumes is set if the module need not stay whole.
	consumes bool
	// pinNames is room for those of one child.
	pinNames []string

	cell  *rtlil.Cell
	index int
}

// Module lowers one module. Cells whose type isChild accepts are left open. The error is an *Error.
func Module(m *rtlil.Module, isChild func(cellType string) bool) (*Template, error) {
	return lowerModule(m, isChild, false)
}

// Consume is Module for a module that is not needed afterwards. It takes the connections from each instance as it goes,
// which are most of the memory of a large netlist.
func Consume(m *rtlil.Module, isChild func(cellType string) bool) (*Template, error) {
	return lowerModule(m, isChild, true)
}

func lowerModule(m *rtlil.Module, isChild func(cellType string) bool, consumes bool) (t *Template, err error) {
	defer catch(&err)
	b := &builder{
		Template: &Template{Name: m.Name, Cells: make([]Cell, len(m.Cells)), Attributes: m.Attributes},
		module:   m,
		consumes: consumes,
		index:    noCell,
		wires:    newWireTable(m),
		initial:  map[Bit]Bit{},
		memories: map[string][]int{},
	}
	b.Gates = append(make([]Gate, 0, min(len(b.wires.dense), maxModuleGates)), Gate{Cell: noCell}, Gate{Cell: noCell})
	if m.Attributes.Bool("blackbox") {
		b.refuse("%s is a black box: its contents are needed", m.Name)
	}
	b.declarePorts()
	b.declareNets()
	b.declareCells()
	for i := range m.Cells {
		b.enter(i)
		if !b.lowerCell() {
			b.child(isChild)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.memories)) {
		b.lowerMemory(name)
	}
	b.settleContention()
	b.removeBuffers()
	return b.Template, nil
}

func (b *builder) enter(cell int) { b.index, b.cell = cell, &b.module.Cells[cell] }

func (b *builder) refuse(format string, args ...any) {
	panic(&Error{&Template{Name: b.Name, Cells: b.Cells}, b.index, fmt.Sprintf(format, args...)})
}

func (b *builder) declarePorts() {
	attributes := map[string]map[string]string{}
	for _, net := range b.module.Nets {
		if !net.Hidden && len(net.Attributes) > 0 {
			attributes[net.Name] = net.Attributes
		}
	}
	for _, port := range b.module.Ports {
		bits, output := b.local(port.Bits), port.Direction == "output"
		b.Ports = append(b.Ports, Port{port.Name, output, bits, attributes[port.Name]})
		if output {
			continue
		}
		if port.Direction != "input" {
			b.refuse("port %s is neither an input nor an output: tri-state logic is not supported", port.Name)
		}
		for _, bit := range bits {
			if b.Gates[bit].Op != netlist.Input {
				b.refuse("input %s has more than one driver", port.Name)
			}
			b.Gates[bit].Op = opPort
		}
	}
}

func (b *builder) declareCells() {
	instances := 0
	for i, cell := range b.module.Cells {
		b.Cells[i] = Cell{Name: cell.Name, Type: cell.Type, Src: cell.Src}
		if !strings.HasPrefix(cell.Type, "$") {
			instances++
		}
	}
	b.Children = slices.Grow(b.Children, instances)
}

func (b *builder) declareNets() {
	named := 0
	for _, net := range b.module.Nets {
		if !net.Hidden {
			named++
		}
	}
	b.Nets = slices.Grow(b.Nets, named)
	for _, net := range b.module.Nets {
		for i := range min(len(net.Bits), len(net.Attributes["init"])) {
			if value := net.Attributes.Bit("init", i); value != rtlil.Undefined {
				b.setInitial(net.Name, b.local(net.Bits[i : i+1])[0], Bit(value))
			}
		}
		if !net.Hidden {
			b.Nets = append(b.Nets, Net{net.Name, b.local(net.Bits), net.Offset, net.Upto})
		}
	}
}

func (b *builder) setInitial(net string, bit, value Bit) {
	if earlier, known := b.initial[bit]; known && earlier != value && bit > one {
		b.refuse("%s has two different initial values", net)
	}
	b.initial[bit] = value
}

func (b *builder) child(isChild func(string) bool) {
	if isChild == nil || !isChild(b.cell.Type) {
		if len(b.cell.Connections) == 0 {
			return // a filler or a tap, which touches no signal
		}
		b.refuse("%s is neither a supported cell nor a module with contents", b.cell.Type)
	}
	connections := map[string][]Bit{}
	b.pinNames = b.pinNames[:0]
	for port := range b.cell.Connections {
		b.pinNames = append(b.pinNames, port)
	}
	slices.Sort(b.pinNames)
	for _, port := range b.pinNames {
		connections[port] = b.port(port)
	}
	if b.consumes {
		b.cell.Connections = nil
	}
	b.Children = append(b.Children, Child{b.index, b.cell.Name, b.cell.Type, connections})
}

// local numbers Yosys's bits. A wire is undriven until a cell drives it, and each x is a wire of its own.
func (b *builder) local(bits []rtlil.Bit) []Bit {
	return word(len(bits), func(i int) Bit {
		if bits[i] == rtlil.Undefined {
			return b.undefined()
		}
		bit, ok := b.wires.get(bits[i])
		if !ok {
			bit = b.undefined()
			b.wires.set(bits[i], bit)
			b.Gates[bit].Cell = noCell
		}
		return bit
	})
}

func (b *builder) port(name string) []Bit {
	bits, ok := b.cell.Connections[name]
	if !ok {
		b.refuse("cell %s lacks port %s", b.cell.Type, name)
	}
	return b.local(bits)
}

func (b *builder) sized(name string, width int) []Bit {
	bits := b.port(name)
	if len(bits) != width {
		b.refuse("port %s of cell %s has %d bits, not %d", name, b.cell.Type, len(bits), width)
	}
	return bits
}

func (b *builder) pin(name string) Bit { return b.sized(name, 1)[0] }

func (b *builder) width(port string) int { return len(b.cell.Connections[port]) }

// output drives a port of the current cell, cutting the value or extending it with zeros.
func (b *builder) output(port string, value ...Bit) {
	bits := b.port(port)
	b.drive(bits, extend(value, len(bits), false))
}

func (b *builder) drive(bits, values []Bit) {
	for i, bit := range bits {
		if bit <= one {
			b.refuse("%s has more than one driver", b.describe(bit))
		}
		if b.Gates[bit].Op != netlist.Input {
			b.contentions = append(b.contentions, contention{bit: bit, cell: b.index})
			continue
		}
		b.Gates[bit] = Gate{opBuffer, [3]Bit{values[i]}, int32(b.index)}
	}
}

func (t *Template) describe(bit Bit) string {
	for _, net := range t.Nets {
		if bit > one && slices.Contains(net.Bits, bit) {
			return net.Name
		}
	}
	return "a wire"
}

// removeBuffers renumbers the bits so that a wire and the gate that drives it are one.
func (b *builder) removeBuffers() {
	numbers, sources := make([]Bit, len(b.Gates)), make([]Bit, len(b.Gates))
	count := 0
	for bit := range b.Gates {
		sources[bit] = follow(b.Gates, Bit(bit))
		if sources[bit] == Bit(bit) {
			numbers[bit] = Bit(count)
			count++
		}
	}
	kept := make([]Gate, 0, count)
	for bit, g := range b.Gates {
		if sources[bit] == Bit(bit) {
			kept = append(kept, g)
		}
	}
	renumber := func(bits []Bit) {
		for i, bit := range bits {
			if bit != absent {
				bits[i] = numbers[sources[bit]]
			}
		}
	}
	b.Gates = kept
	for i := range kept {
		renumber(kept[i].In[:])
	}
	for i, reset := range b.Resets {
		b.Resets[i] = Reset{
			Register: numbers[reset.Register],
			Control:  numbers[sources[reset.Control]],
			Value:    numbers[sources[reset.Value]],
		}
	}
	for _, port := range b.Ports {
		renumber(port.Bits)
	}
	for _, net := range b.Nets {
		renumber(net.Bits)
	}
	for _, child := range b.Children {
		for _, bits := range child.Connections {
			renumber(bits)
		}
	}
}

// follow returns the gate behind a chain of buffers, halving the chain as it goes. A ring of
// buffers shrinks to one buffer that reads itself, which is then the result.
func follow(gates []Gate, bit Bit) Bit {
	for gates[bit].Op == opBuffer && gates[bit].In[0] != bit {
		if next := &gates[gates[bit].In[0]]; next.Op == opBuffer {
			gates[bit].In[0] = next.In[0]
		}
		bit = gates[bit].In[0]
	}
	return bit
}

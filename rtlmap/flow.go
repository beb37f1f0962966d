package rtlmap

import (
	"slices"

	"masklint/engine/lower"
	"masklint/engine/netlist"
)

// lastConstant is the highest bit of a module that is a constant.
const lastConstant lower.Bit = 1

// flow indexes the wiring of one module as it is written: no constant is propagated, and no child opened.
type flow struct {
	template *lower.Template
	readers  [][]lower.Bit
	names    map[lower.Bit][]namedBit
	// gates lists those of each cell.
	gates [][]lower.Bit
}

func (m *Map) flowOf(template *lower.Template) *flow {
	if known, ok := m.flows.Load(template); ok {
		return known.(*flow)
	}
	f := &flow{
		template: template,
		readers:  make([][]lower.Bit, len(template.Gates)),
		names:    map[lower.Bit][]namedBit{},
		gates:    make([][]lower.Bit, len(template.Cells)),
	}
	for bit := range lower.Bit(len(template.Gates)) {
		for _, in := range f.inputsOf(bit) {
			f.readers[in] = append(f.readers[in], bit)
		}
		if cell := template.Gates[bit].Cell; cell >= 0 {
			f.gates[cell] = append(f.gates[cell], bit)
		}
	}
	for n := range template.Nets {
		for i, bit := range template.Nets[n].Bits {
			f.names[bit] = append(f.names[bit], namedBit{net: &template.Nets[n], bit: i})
		}
	}
	m.flows.Store(template, f)
	return f
}

func (f *flow) inputsOf(bit lower.Bit) []lower.Bit {
	in := f.template.Gates[bit].In
	return slices.DeleteFunc(in[:], func(in lower.Bit) bool { return in <= lastConstant })
}

func (f *flow) readersOf(bit lower.Bit) []lower.Bit { return f.readers[bit] }

// reach lists some bits and those that they lead to, nearest first.
func reach(from []lower.Bit, next func(lower.Bit) []lower.Bit) (order []lower.Bit) {
	seen := map[lower.Bit]bool{}
	for queue := slices.Clone(from); len(queue) > 0 && len(order) < mostWiresSeen; queue = queue[1:] {
		if bit := queue[0]; !seen[bit] && bit > lastConstant {
			seen[bit] = true
			order = append(order, bit)
			queue = append(queue, next(bit)...)
		}
	}
	return order
}

// firstNamed returns the first bit with a name on each way from some bits.
func (f *flow) firstNamed(from []lower.Bit, next func(lower.Bit) []lower.Bit) []lower.Bit {
	reached := reach(from, func(bit lower.Bit) []lower.Bit {
		if f.names[bit] != nil {
			return nil
		}
		return next(bit)
	})
	return slices.DeleteFunc(reached, func(bit lower.Bit) bool { return f.names[bit] == nil })
}

// Adds reports whether an instance XORs one of its inputs onto something, as it would a mask.
func (m *Map) Adds(instance int, port string) bool {
	return m.adds(m.flat.Instances[instance].Body, port)
}

func (m *Map) adds(body *lower.Body, port string) bool {
	f := m.flowOf(body.Template)
	at := slices.IndexFunc(f.template.Ports, func(p lower.Port) bool { return p.Name == port && !p.Output })
	if at < 0 {
		return false
	}
	isSum := func(bit lower.Bit) bool {
		op := f.template.Gates[bit].Op
		return op == netlist.Xor || op == netlist.Xnor
	}
	copies := reach(f.template.Ports[at].Bits, f.copiesOf)
	if slices.ContainsFunc(copies, func(bit lower.Bit) bool { return slices.ContainsFunc(f.readers[bit], isSum) }) {
		return true
	}
	isCopy := func(bit lower.Bit) bool { return slices.Contains(copies, bit) }
	for i, child := range f.template.Children {
		for name, bits := range child.Connections {
			if slices.ContainsFunc(bits, isCopy) && m.adds(body.Children[i], name) {
				return true
			}
		}
	}
	return false
}

// copiesOf returns the registers and multiplexers that take a bit as their data.
func (f *flow) copiesOf(bit lower.Bit) (copies []lower.Bit) {
	for _, reader := range f.readers[bit] {
		g := &f.template.Gates[reader]
		if g.Op == netlist.Reg && g.In[0] == bit || g.Op == netlist.Mux && g.In[2] != bit {
			copies = append(copies, reader)
		}
	}
	return copies
}

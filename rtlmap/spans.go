package rtlmap

import (
	"maps"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Span returns the expression that made a gate.
func (m *Map) Span(id netlist.ID) source.Span {
	instance, cell := m.flat.Origin(id)
	for i := 0; cell < 0 && id > netlist.One && i < len(m.flat.Netlist.Ports); i++ {
		if port := m.flat.Netlist.Ports[i]; !port.Output && slices.Contains(port.Bits, id) {
			return m.Port(port.Name)
		}
	}
	key := cellKey{m.template(instance), cell}
	m.mu.Lock()
	defer m.mu.Unlock()
	span, ok := m.spans[key]
	if !ok {
		span = m.locate(key, id)
		m.spans[key] = span
	}
	return span
}

// Group numbers expressions, so that gates of one expression have one number.
func (m *Map) Group(id netlist.ID) int {
	span := m.Span(id)
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, ok := m.groups[span]; !ok {
		m.groups[span] = len(m.groups)
	}
	return m.groups[span]
}

func (m *Map) locate(key cellKey, id netlist.ID) source.Span {
	module := m.design.Modules[key.template]
	var spans []source.Span
	if key.cell >= 0 {
		spans = module.Locate(key.template.Cells[key.cell].Src)
	}
	// A multiplexer has its branch first, then its whole statement.
	span := append(spans, module.At)[0]
	outline := m.design.Outlines[span.File.Path]
	if outline == nil || len(spans) > 0 && !strings.HasPrefix(span.Text(), "always") {
		return span
	}
	first := outline.TokenAt(span.Start)
	unit := outline.UnitAt(first)
	if unit == nil && len(spans) == 0 && key.cell >= 0 {
		// A macro names the module, or holds all of it.
		return append(module.LocateAll(key.template.Cells[key.cell].Src), span)[0]
	}
	if unit == nil {
		return span
	}
	net, _, _ := m.Signal(id)
	net = net[strings.LastIndex(net, ".")+1:]
	if len(spans) == 0 {
		return macroUse(unit, net, span)
	}
	// A register has only the keyword of its block. Its last assignment there is the one out of reset.
	for i := first + 1; i < unit.Last && !strings.HasPrefix(outline.Text(i), "always"); i++ {
		if assigns(outline, i, net) {
			span = outline.Span(i, i)
		}
	}
	return span
}

// assigned returns the signal that a gate's statement assigns, or "".
func (m *Map) assigned(id netlist.ID) string {
	instance, cell := m.flat.Origin(id)
	if cell < 0 {
		return ""
	}
	t := m.template(instance)
	for _, span := range m.design.Modules[t].Locate(t.Cells[cell].Src) {
		if o := m.design.Outlines[span.File.Path]; o != nil {
			for i := o.TokenAt(span.Start) - 1; i >= 0 && o.Text(i) != ";"; i-- {
				if o.Is(i, svscan.Word) && assigns(o, i, o.Text(i)) {
					return o.Text(i)
				}
			}
		}
	}
	return ""
}

func assigns(o *svscan.Outline, token int, net string) bool {
	after := token + 1
	for o.Text(after) == "[" {
		after = o.Closing(after) + 1
	}
	return o.Text(token) == net && (o.Text(after) == "=" && o.Text(after+1) != "=" || o.Text(after) == "<" && o.Text(after+1) == "=")
}

// macroUse finds an expression that holds a macro, which Locate leaves out. It prefers a statement
// that assigns the signal, then one that mentions it, then any. Baselines hold the text of its choice.
func macroUse(unit *svscan.Unit, net string, best source.Span) source.Span {
	o, bestRank := unit.Outline, 0
	directives := []string{"`ifdef", "`ifndef", "`elsif", "`else", "`endif", "`include", "`undef"}
	for start, end := unit.HeaderEnd+1, 0; start < unit.Last; start = end + 1 {
		macro, rank := -1, 1
		for end = start; end < unit.Last && o.Text(end) != ";"; end++ {
			if assigns(o, end, net) {
				rank = 3
			} else if o.Text(end) == net {
				rank = max(rank, 2)
			}
			if macro < 0 && o.Is(end, svscan.Directive) && !slices.Contains(directives, o.Text(end)) {
				macro = end
			}
		}
		if macro >= 0 && rank > bestRank {
			if best, bestRank = o.Span(macro, macro), rank; o.Text(macro+1) == "(" {
				best = o.Span(macro, o.Closing(macro+1))
			}
		}
	}
	return best
}

// Module returns where the top module is named.
func (m *Map) Module() source.Span { return m.design.Modules[m.design.Top.Template].At }

// Port returns where a port of the top module is declared.
func (m *Map) Port(name string) source.Span { return m.design.Port(name) }

// Instantiation is where an instance is made.
type Instantiation struct {
	Span source.Span
	Path string
	// Tied names the inputs that the parent connects to a literal.
	Tied []string
}

// Instantiations returns those on the way from a gate up to the top module.
func (m *Map) Instantiations(id netlist.ID) (chain []Instantiation) {
	for instance := m.Instance(id); instance > 0; instance = m.flat.Instances[instance].Parent {
		in := m.flat.Instances[instance]
		parent := m.template(in.Parent)
		child, module := parent.Children[in.Child], m.design.Modules[parent]
		made := Instantiation{Span: append(module.Locate(parent.Cells[child.Cell].Src), module.At)[0], Path: m.Path(instance)}
		for _, port := range slices.Sorted(maps.Keys(child.Connections)) {
			if bits := child.Connections[port]; len(bits) > 0 && !slices.ContainsFunc(bits, func(bit lower.Bit) bool { return bit > 1 }) {
				made.Tied = append(made.Tied, port)
			}
		}
		chain = append(chain, made)
	}
	return chain
}

package bind

import (
	"regexp"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/hdl/svtype"
	"masklint/internal/hdl/vcd"
)

// dumped is where a dump has one input bit.
type dumped struct {
	code string
	bit  int
}

func (d dumped) level(values vcd.Values) masking.Level {
	switch values.Bit(d.code, d.bit) {
	case '0':
		return masking.Low
	case '1':
		return masking.High
	}
	return masking.Any
}

// locate finds the inputs among the variables of a scope, and among those below it, since the members of a
// struct and the elements of an array may be dumped as scopes.
func (b *Binding) locate(dump *vcd.Dump, scope string) map[netlist.ID]dumped {
	found, inner := map[netlist.ID]dumped{}, b.publicCuts()
	for _, v := range dump.Variables {
		path, isBelow := pathFrom(scope, v)
		if !isBelow {
			continue
		}
		for bit, id := range b.inputWires(path, v.Width) {
			found[id] = dumped{code: v.Code, bit: bit}
		}
		for _, cut := range cutsIn(inner, path) {
			if cut.width == v.Width {
				found[cut.wire] = dumped{code: v.Code, bit: cut.position}
			}
		}
	}
	return found
}

var vectorRange = regexp.MustCompile(`\[-?\d+:-?\d+\]$`)

func cutsIn(byNet map[string][]cutBit, path string) []cutBit {
	if len(byNet) == 0 {
		return nil
	}
	return byNet["."+vectorRange.ReplaceAllString(path, "")]
}

type cutBit struct {
	innerBit
	wire netlist.ID
}

// publicCuts returns, by net, the bits inside the design that are labelled as resets or with values.
func (b *Binding) publicCuts() map[string][]cutBit {
	cuts := map[string][]cutBit{}
	for _, s := range b.Selections {
		for i, bit := range s.inner {
			if s.Role == Public || s.Role == Constant {
				cuts[bit.net] = append(cuts[bit.net], cutBit{innerBit: bit, wire: s.Wires[i]})
			}
		}
	}
	return cuts
}

// roundIndex matches an index or a range as VHDL writes it.
var roundIndex = regexp.MustCompile(`\((-?\d+(?::-?\d+)?)\)`)

// pathFrom names a variable as the RTL of a scope would.
func pathFrom(scope string, v vcd.Variable) (path string, isBelow bool) {
	path = v.Name
	if v.Scope != scope {
		inner, isBelow := strings.CutPrefix(v.Scope, scope+".")
		if !isBelow {
			return "", false
		}
		path = inner + "." + v.Name
	}
	if strings.Contains(path, "(") {
		path = roundIndex.ReplaceAllString(path, "[$1]")
	}
	return strings.ReplaceAll(path, ".[", "["), true
}

// splitName parts a path into one of some nets and a selector. An escaped name may itself hold dots and brackets.
func splitName[Net any](path string, nets map[string]*Net) (name, selector string) {
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end], ".[") {
		if nets[path[:end]] != nil {
			return path[:end], path[end:]
		}
	}
	return "", ""
}

// inputWires returns the bits that a path names, if they are an input's and as many as the dump says.
func (b *Binding) inputWires(path string, width int) []netlist.ID {
	port, selector := splitName(path, b.ports)
	if port == "" {
		return nil
	}
	positions := b.dumpedPositions(b.design.Top.Template, b.ports[port], selector, width)
	return b.wires(&Selection{Port: port, positions: positions})
}

// dumpedPositions returns the bits of a net that a variable has, or nil if that is not certain.
func (b *Binding) dumpedPositions(t *lower.Template, net *lower.Net, selector string, width int) []int {
	layout, _ := b.design.Type(t, net)
	// A whole net may come with its range flattened, and an element with its own.
	positions, err := layout.Select(selector)
	last := strings.LastIndex(selector, "[")
	if last >= 0 && strings.HasSuffix(selector, "]") && (err != nil || len(positions) != width) {
		positions, _ = layout.Select(selector[:last])
	}
	if len(positions) != width || width == 0 || isInAscendingWord(layout, positions[0], width) {
		return nil
	}
	return positions
}

// isInAscendingWord reports whether some bits lie in one word of a packed array such as [0:3][7:0]. Verilator
// numbers those words from the other end than the source does, and a dump does not say which is meant.
func isInAscendingWord(t *svtype.Type, position, width int) bool {
	if t.Width <= width {
		return false
	}
	if t.Element != nil {
		isAscending := !t.Unpacked && t.Left < t.Right && t.Element.Width > 1
		return isAscending || isInAscendingWord(t.Element, position%t.Element.Width, width)
	}
	return slices.ContainsFunc(t.Fields, func(f svtype.Field) bool {
		inside := position - f.Offset
		return 0 <= inside && inside < f.Type.Width && isInAscendingWord(f.Type, inside, width)
	})
}

// signalsByScope returns the names that each scope of a dump has, as variables or as scopes of their parts.
func (b *Binding) signalsByScope(dump *vcd.Dump) map[string]map[string]bool {
	names := map[string]map[string]bool{}
	add := func(scope, path string) {
		if names[scope] == nil {
			names[scope] = map[string]bool{}
		}
		port, _ := splitName(path, b.ports)
		names[scope][port] = true
		names[scope][path[:strings.IndexAny(path+"[", "[(")]] = true
	}
	for _, v := range dump.Variables {
		isNew := names[v.Scope] == nil
		add(v.Scope, v.Name)
		for scope := v.Scope; isNew && strings.Contains(scope, "."); {
			dot := strings.LastIndex(scope, ".")
			add(scope[:dot], scope[dot+1:])
			scope = scope[:dot]
		}
	}
	return names
}

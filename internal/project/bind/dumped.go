package bind

import (
	"regexp"
	"strings"

	"masklint/engine/netlist"
	"masklint/internal/hdl/vcd"
)

// dumped is where a dump has one input bit.
type dumped struct {
	code string
	bit  int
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

// splitPort parts a path into an input and a selector. An escaped name may itself hold dots and brackets.
func (b *Binding) splitPort(path string) (port, selector string) {
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end], ".[") {
		if b.ports[path[:end]] != nil {
			return path[:end], path[end:]
		}
	}
	return "", ""
}

// inputWires returns the bits that a path names, if they are an input's and as many as the dump says.
func (b *Binding) inputWires(path string, width int) []netlist.ID {
	port, selector := b.splitPort(path)
	if port == "" {
		return nil
	}
	layout, _ := b.design.Type(b.design.Top.Template, b.ports[port])
	// A whole port may come with its range flattened, and an element with its own.
	positions, err := layout.Select(selector)
	last := strings.LastIndex(selector, "[")
	if last >= 0 && strings.HasSuffix(selector, "]") && (err != nil || len(positions) != width) {
		positions, _ = layout.Select(selector[:last])
	}
	if len(positions) != width {
		return nil
	}
	return b.wires(&Selection{Port: port, positions: positions})
}

// signalsByScope returns the names that each scope of a dump has, as variables or as scopes of their parts.
func (b *Binding) signalsByScope(dump *vcd.Dump) map[string]map[string]bool {
	names := map[string]map[string]bool{}
	add := func(scope, path string) {
		if names[scope] == nil {
			names[scope] = map[string]bool{}
		}
		port, _ := b.splitPort(path)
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

// Package structural reads the structural part of a Verilog netlist: declarations with plain ranges, instances, and
// assignments that only rename bits. It gives the modules that Yosys would, in the same order, many times as fast.
//
// It judges no text. A statement that is anything else, or is wrong, belongs to the rest, which Yosys reads together
// with the declarations that it names. The two halves of a module are then joined at their common nets.
package structural

import (
	"fmt"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/svscan"
)

// Text is some preprocessed tokens of a netlist.
type Text struct {
	*svscan.Outline
	// Unit is nil for what stands between modules.
	Unit *svscan.Unit
	// ImplicitNets is set where a name needs no declaration.
	ImplicitNets bool
}

// Library gives the pins of a cell that no text declares, or nil if it is unknown. Their bits only give their widths.
type Library func(cell string) []rtlil.Port

// Netlist is what has been read of some texts.
type Netlist struct {
	// modules is parallel to the texts, and has nil for each that is left to Yosys as a whole.
	modules []*module
	library Library
	// types holds each type of cell that was met, by its name as it is written.
	types map[string]*cellType
	// declared holds the units by name, with nil for those that are left to Yosys.
	declared map[string]*module
	// hasGlobals is set if some text is no module. It may declare what looks like an implicit net.
	hasGlobals bool
	// bitsLeft is how many more the nets and connections may have.
	bitsLeft int
}

// maxBits turns a netlist that would exhaust memory into an error.
const maxBits = 1 << 27

// Error refuses a netlist, at a token of one of its texts.
type Error struct {
	Text, Token int
	Message     string
}

func (e *Error) Error() string { return e.Message }

// Read reads what it can. The error is an *Error.
func Read(texts []Text, library Library) (*Netlist, error) {
	n := &Netlist{
		modules:  make([]*module, len(texts)),
		library:  library,
		types:    map[string]*cellType{},
		declared: map[string]*module{},
		bitsLeft: maxBits,
	}
	for i, text := range texts {
		if err := n.declare(i, text); err != nil {
			return nil, err
		}
	}
	for _, m := range n.modules {
		if m == nil {
			continue
		}
		m.readConnections()
		if m.refusal != nil {
			return nil, m.refusal
		}
		m.divide()
	}
	return n, nil
}

// declare reads a module's ports and nets, which its parents need before their instances.
func (n *Netlist) declare(index int, text Text) error {
	if text.Unit == nil || text.Unit.Keyword != "module" {
		n.hasGlobals = true
	}
	if text.Unit == nil {
		return nil
	}
	m := newModule(n, index, text)
	if !m.readDeclarations() {
		n.declared[text.Unit.Name] = nil
	} else {
		n.declared[text.Unit.Name] = m
		n.modules[index] = m
	}
	if m.refusal != nil {
		return m.refusal
	}
	return nil
}

// Whole returns a netlist of some texts that leaves them all to Yosys.
func Whole(texts int) *Netlist { return &Netlist{modules: make([]*module, texts)} }

// Complete reports whether nothing is left for Yosys.
func (n *Netlist) Complete() bool {
	for _, m := range n.modules {
		if m == nil || m.hasRest() {
			return false
		}
	}
	return true
}

// Rest returns, in order, the tokens of a text that Yosys must read. divided is false if that is all of them.
// Otherwise Modules needs what Yosys makes of this module, whether or not the rest has an instance of it.
func (n *Netlist) Rest(text int) (tokens []Range, divided bool) {
	if n.modules[text] == nil {
		return nil, false
	}
	return n.modules[text].rest(), true
}

// Range is the tokens from First to Last.
type Range struct{ First, Last int }

// placeFormat is that of a cell's Src: its text, and the token of its name.
const placeFormat = "@%d:%d"

// Place returns the token that names a cell, if the cell was read here.
func Place(src string) (text, token int, found bool) {
	_, err := fmt.Sscanf(src, placeFormat, &text, &token)
	return text, token, err == nil
}

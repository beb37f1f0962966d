// Package lower turns Yosys cells into gates, one module at a time, and flattens a hierarchy of
// such modules into a netlist. It keeps the designer's structure: equal gates are not merged, XORs
// are not reordered, and no logic moves across a register.
package lower

import (
	"masklint/engine/netlist"
)

// Bit is a wire of a Template: an index into its Gates. 0 and 1 are the constants.
type Bit int32

const (
	zero Bit = 0
	one  Bit = 1
	// absent is the clock of a latch, or the initial value of a register that has none.
	absent Bit = -1
)

// Operations that exist only until flattening. An undriven or undefined wire is a netlist.Input.
const (
	opBuffer = netlist.Mux + 1 + iota
	opPort
	opLatch // a multiplexer between its own last value and the data
)

// Template is the gates of one module, with its children left open. It is never changed once
// built, so instances share it, and encoding/gob can store it.
type Template struct {
	Name     string
	Ports    []Port
	Nets     []Net
	Cells    []Cell
	Children []Child
	Gates    []Gate
	Resets   []Reset
	// Attributes are those that the source gives the module.
	Attributes map[string]string
	// LibraryCell is set by MakeLibraryCell.
	LibraryCell bool
}

// Reset is an asynchronous control of a register, active high.
type Reset struct {
	Register, Control Bit
	// Value is what the register takes.
	Value Bit
}

// Gate drives one Bit. A register's inputs are its data, its rising clock and its value at power-up.
type Gate struct {
	Op netlist.Op
	In [3]Bit
	// Cell indexes Template.Cells. It is -1 for constants, ports and undriven wires.
	Cell int32
}

// noCell is the cell of what no cell made.
const noCell = -1

func buffer(of Bit) Gate { return Gate{Op: opBuffer, In: [3]Bit{of}} }

// Port is a port of a module, least significant bit first.
type Port struct {
	Name   string
	Output bool
	Bits   []Bit
	// Attributes are those that the source gives the port.
	Attributes map[string]string
}

// Net is a signal that the designer named.
type Net struct {
	Name   string
	Bits   []Bit
	Offset int
	Upto   bool
}

// Cell is the Yosys cell that some gates came from.
type Cell struct {
	Name, Type, Src string
}

// Child is an instance of another module.
type Child struct {
	Cell        int
	Name, Type  string
	Connections map[string][]Bit
}

// Body is a module with its children chosen. Children is parallel to Template.Children.
type Body struct {
	Template *Template
	Children []*Body
}

// Error refuses a design. Cell indexes Template.Cells, or is -1 for the module as a whole.
// After Module fails, its Template holds only the name and the cells.
type Error struct {
	Template *Template
	Cell     int
	Message  string
}

func (e *Error) Error() string { return "module " + e.Template.Name + ": " + e.Message }

// catch turns a refusal, which unwinds by panic from deep inside an operator, into an error.
func catch(err *error) {
	switch raised := recover().(type) {
	case nil:
	case *Error:
		*err = raised
	case *CutError:
		*err = raised
	default:
		panic(raised)
	}
}

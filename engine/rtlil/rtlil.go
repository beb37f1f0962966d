// Package rtlil reads the netlists that Yosys writes with write_json.
package rtlil

// Bit is a constant, Undefined, or from 2 upward the number of a wire in its module.
type Bit int32

// The bits that are not wires. Undefined stands for both x and z.
const (
	Undefined Bit = -1
	Zero      Bit = 0
	One       Bit = 1
)

// Module is one module. Its lists keep the order of the file.
type Module struct {
	Name       string
	Attributes Values
	Ports      []Port
	Cells      []Cell
	Nets       []Net
	Memories   []Memory
}

// Port is a port. All vectors have their least significant bit first.
type Port struct {
	Name      string `json:"-"`
	Direction string `json:"direction"`
	Bits      []Bit  `json:"bits"`
}

// Cell is a built-in operator or an instance of another module.
type Cell struct {
	Name        string           `json:"-"`
	Type        string           `json:"type"`
	Src         string           `json:"-"`
	Parameters  Values           `json:"parameters"`
	Attributes  Values           `json:"attributes"`
	Connections map[string][]Bit `json:"connections"`
}

// Net is a name for some bits. Hidden names are made up by Yosys.
type Net struct {
	Name       string
	Bits       []Bit
	Hidden     bool
	Offset     int
	Upto       bool
	Attributes Values
}

// Memory is an array that cells refer to by their MEMID parameter.
type Memory struct {
	Name   string `json:"-"`
	Width  int    `json:"width"`
	Offset int    `json:"start_offset"`
	Size   int    `json:"size"`
}

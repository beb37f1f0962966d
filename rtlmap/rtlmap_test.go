package rtlmap_test

import (
	"slices"
	"strings"
	"testing"

	"masklint/engine/netlist"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
	"masklint/rtlmap"
)

const design = "`define MIX(p, q) (p ^ q)\n" + `
module top (input clk, input [1:0] a, input r, output y, z, w);
  logic unused;
  assign unused = a[0] | r;
  blind first (.clk, .d(a[0]), .mask(r), .q(y));
  blind second (.clk, .d(a[1]), .mask(1'b1), .q(z));
  assign w = ` + "`MIX(y, z)" + `;
endmodule

module blind (input clk, d, mask, output logic q);
  logic blinded;
  assign blinded = (d & q) ^ mask;
  always_ff @(posedge clk) q <= blinded;
endmodule
`

const labels = `sources.files = ["top.sv"]
target = [{ top = "top", random = ["r"], secret = [{ name = "a", shares = ["a[0]", "a[1]"] }] }]`

// mapped is the design's map, and its gates.
type mapped struct {
	*rtlmap.Map
	gates []netlist.Gate
}

func TestMap(t *testing.T) {
	dir := testkit.Project(t, map[string]string{"top.sv": design, "masklint.toml": labels})
	read := testkit.Design(t, testkit.Workspace(t), dir, "top")
	m := mapped{Map: read.Map, gates: read.Binding.Flat.Netlist.Gates}
	t.Run("names lead to wires", m.namesLeadToWires)
	t.Run("wires lead to names", m.wiresLeadToNames)
	t.Run("gates lead to their text", m.gatesLeadToTheirText)
	t.Run("gates lead to their instances", m.gatesLeadToTheirInstances)
	t.Run("edited text leads to wires", m.editedTextLeadsToWires)
}

func (m mapped) wire(t *testing.T, name string) netlist.ID {
	t.Helper()
	wires, _ := m.Lookup(name)
	if len(wires) != 1 {
		t.Fatalf("%s has the wires %v", name, wires)
	}
	return wires[0]
}

func (m mapped) namesLeadToWires(t *testing.T) {
	for name, want := range map[string]int{
		"a":             2,
		"top.a[1]":      1,
		"first.blinded": 1,
		"blinded":       2, // one in each instance
		"unused":        0, // it reaches no output
	} {
		if wires, found := m.Lookup(name); !found || len(wires) != want {
			t.Errorf("%s: got %v, %t, want %d wires", name, wires, found, want)
		}
	}
	for _, name := range []string{"absent", "a[2]"} {
		if _, found := m.Lookup(name); found {
			t.Errorf("%s is found", name)
		}
	}
}

func (m mapped) wiresLeadToNames(t *testing.T) {
	if got := m.AllNames()[m.wire(t, "a[0]")]; !slices.Equal(got, []string{"a[0]", "first.d"}) {
		t.Errorf("a[0] is called %q", got)
	}
	if net, bit, exact := m.Signal(m.wire(t, "a[1]")); net != "a" || bit != "a[1]" || !exact {
		t.Errorf("a[1] is %s of %s, exactly: %t", bit, net, exact)
	}
	operands := m.gates[m.wire(t, "first.blinded")].Inputs()
	and := operands[slices.IndexFunc(operands, func(id netlist.ID) bool { return m.gates[id].Op == netlist.And })]
	if net, _, exact := m.Signal(and); net != "blinded" || exact {
		t.Errorf("the AND inside the expression feeds %s, exactly: %t", net, exact)
	}
}

func (m mapped) gatesLeadToTheirText(t *testing.T) {
	for name, want := range map[string]string{
		"r":             "r",
		"first.blinded": "(d & q) ^ mask",
		"first.q":       "q",
		"w":             "`MIX(y, z)",
	} {
		if got := m.Span(m.wire(t, name)).Text(); got != want {
			t.Errorf("%s is made by %q, want %q", name, got, want)
		}
	}
	if got := m.Span(m.wire(t, "first.q")).Start; got != strings.Index(design, "q <= blinded") {
		t.Errorf("the register is at offset %d, and not at its assignment", got)
	}
	register := m.Group(m.wire(t, "first.q"))
	if register != m.Group(m.wire(t, "second.q")) || register == m.Group(m.wire(t, "w")) {
		t.Error("the groups are not those of the expressions")
	}
}

func (m mapped) gatesLeadToTheirInstances(t *testing.T) {
	register := m.wire(t, "second.q")
	if got := m.ModuleName(m.Instance(register)); got != "blind" {
		t.Errorf("the register is in module %s", got)
	}
	chain := m.Instantiations(register)
	if len(chain) != 1 || chain[0].Path != "top.second" || !slices.Equal(chain[0].Tied, []string{"mask"}) {
		t.Errorf("the register is within %+v", chain)
	}
}

func (m mapped) editedTextLeadsToWires(t *testing.T) {
	edited := source.NewFile(m.Module().File.Path, "// a new line\n"+design)
	start := strings.Index(edited.Text, "blinded = ")
	name, wires := m.SignalAt(edited, start)
	if !name.Known() || name.Text() != "blinded" || len(wires) != 2 {
		t.Errorf("got %v with the wires %v", name, wires)
	}
	var defined []string
	for name := range m.Definitions(edited.Span(start, len(edited.Text))) {
		defined = append(defined, name.Text())
	}
	if !slices.Equal(defined, []string{"blinded", "q"}) {
		t.Errorf("the last two statements define %q", defined)
	}
}

func TestColumnsCountTheEditorsUnits(t *testing.T) {
	file := source.NewFile("d.sv", "first\né😀x\nlast")
	x := strings.Index(file.Text, "x")
	for _, c := range []struct {
		encoding rtlmap.Encoding
		column   int
	}{
		{encoding: rtlmap.UTF16, column: 3},
		{encoding: rtlmap.UTF8, column: 6},
	} {
		if line, column := c.encoding.Position(file, x); line != 1 || column != c.column {
			t.Errorf("x is at %d:%d, want 1:%d", line, column, c.column)
		}
		if got := c.encoding.Offset(file, 1, c.column); got != x {
			t.Errorf("column %d is at offset %d, want %d", c.column, got, x)
		}
		if got := c.encoding.Offset(file, 1, len(file.Text)); got != x+1 {
			t.Errorf("a column past the end of the line is at offset %d, want %d", got, x+1)
		}
	}
}

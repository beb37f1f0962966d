package liberty_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/liberty"
	"masklint/internal/source"
)

func read(text string) (*liberty.Cell, error) {
	library, err := liberty.Read([]*source.File{source.NewFile("cells.lib", text)})
	if err != nil || !library.Has("X") {
		return nil, err
	}
	return library.Cell("X")
}

// withCell puts a cell's contents on the second line of a library.
func withCell(contents string) string {
	return "library (l) { type (down) { bit_from : 2; bit_to : 1 } cell (X) { pin (A, B, C) { direction : input }\n" +
		contents + "\n} }"
}

// formula writes out the gates behind a wire, with their inputs in the order of the ports' names.
func formula(m *rtlil.Module, bit rtlil.Bit) string {
	for _, cell := range m.Cells {
		if !slices.Contains(slices.Concat(cell.Connections["Y"], cell.Connections["Q"]), bit) {
			continue
		}
		var operands []string
		for _, port := range strings.Split("ABCDERS", "") {
			for _, operand := range cell.Connections[port] {
				operands = append(operands, formula(m, operand))
			}
		}
		return strings.ToLower(strings.Trim(cell.Type, "$_")) + "(" + strings.Join(operands, " ") + ")"
	}
	for _, net := range m.Nets {
		if i := slices.Index(net.Bits, bit); i >= 0 && len(net.Bits) > 1 {
			return fmt.Sprint(net.Name, net.Offset+i)
		} else if i >= 0 && bit > rtlil.One {
			return net.Name
		}
	}
	return fmt.Sprint(bit)
}

func outputs(m *rtlil.Module) string {
	var formulas []string
	for _, port := range m.Ports {
		for _, bit := range slices.Backward(port.Bits) {
			if port.Direction == "output" {
				formulas = append(formulas, formula(m, bit))
			}
		}
	}
	return strings.Join(formulas, ", ")
}

func outputOf(function string) string {
	return ` pin (Y) { direction : output; function : "` + function + `"; }`
}

const (
	busD  = `bus (D) { bus_type : down; direction : input; }`
	bank  = `ff_bank (S, SN, 2) { clocked_on : C; next_state : "D & A"; }`
	roles = `pin (A) { clock_gate_enable_pin : true } pin (B) { clock_gate_test_pin : true }
		pin (C) { clock_gate_clock_pin : true } pin (Y) { direction : output; clock_gate_out_pin : true }`
)

var cells = []struct{ contents, want string }{
	{outputOf("A + B C ^ A'"), "or(A and(B xor(C not(A))))"},
	{outputOf("!(A|B)*\\\n 1"), "and(not(or(A B)) 1)"},
	{"pin (Y) { direction : output // no semicolon\n function : (A & B) /* } */\n }", "and(A B)"},
	{`pin (N) { direction : internal; function : "A B" }` + outputOf("!N"), "not(and(A B))"},
	{`ff ("S", "SN") { clocked_on : "!C"; next_state : A; preset : B }` + outputOf("SN"), "buf(not(dff_pp1(not(C) A B)))"},
	{
		`ff (S, SN) { clocked_on : C; next_state : 0; clear : A; preset : B; clear_preset_var1 : H }` + outputOf("S"),
		"dffsr_ppp(C 0 and(A not(B)) B)",
	},
	{`latch (S, SN) { enable : C; data_in : A; clear : B }` + outputOf("S"), "dlatch_p(and(A not(B)) or(C B))"},
	{
		busD + bank + `bundle (Q) { members (Q0, Q1); direction : output; pin (Q1) { function : S } function : SN }`,
		"buf(not(dff_p(C and(D2 A)))), dff_p(C and(D1 A))",
	},
	{
		busD + bank + `bus (Q) { bus_type : down; direction : output; pin (Q[1]) { function : "S[2]" }
			pin (Q[2]) { function : "D[1]" } }`,
		"D1, dff_p(C and(D2 A))",
	},
	{
		`statetable ("A C B", S) { table : "L L L : - : L, \` + "\n" + `- L - : - : H, - H - : - : N" }` + outputOf("C S"),
		"and(C dlatch_p(or(B A) not(C)))",
	},
	{
		`statetable ("C A", "S") { table : "H L/H : - : H/L, L - : L/H : L/H" }
			pin (Y) { direction : output; internal_node : S }`,
		"dlatch_p(not(A) C)",
	},
	{`clock_gating_integrated_cell : latch_posedge_precontrol;` + roles, "and(C dlatch_p(or(A B) not(C)))"},
	{`clock_gating_integrated_cell : "latch_negedge";` + roles, "or(C not(dlatch_p(A C)))"},
}

func TestCellsBecomeTheirGates(t *testing.T) {
	for _, c := range cells {
		for _, lineBreak := range []string{"\n", "\r\n"} {
			cell, err := read(strings.ReplaceAll(withCell(c.contents), "\n", lineBreak))
			if err != nil {
				t.Errorf("%s: %v", c.contents, err)
			} else if got := outputs(cell.Module); got != c.want {
				t.Errorf("%s: got %s, want %s", c.contents, got, c.want)
			}
		}
	}
}

func TestErrorsStandAtTheirCause(t *testing.T) {
	for _, c := range []struct{ text, at, want string }{
		{"module m;", "m;", "syntax error"},
		{"library (l) { /* cell", "/*", "does not end"},
		{"library (l) { cell (X) { }", "{ cell", "never closed"},
		{withCell(outputOf("A & Z")), "Z", "Z is neither a signal pin nor a state"},
		{withCell(outputOf("(A & B")), `";`, "closing bracket"},
		{withCell(outputOf("A) & B")), ") & B", "should end here"},
		{withCell(outputOf("!Y")), "pin (Y)", "depends on itself"},
		{withCell(outputOf(strings.Repeat("(", 1000))), "((", "nested"},
		{withCell(busD + outputOf("D")), `D"`, "D has 2 bits"},
		{withCell("pin (Y) { direction : output function : A }"), ": A", "semicolon"},
		{withCell("pin (Y) { function : A }"), "pin (Y)", "needs a direction"},
		{withCell("bus (D) { bus_type : up }"), "bus", "bus_type"},
		{withCell("ff (S, SN) { next_state : A }"), "ff", "lacks clocked_on"},
		{withCell("ff (S, SN) { clocked_on_also : B }"), "B", "second clock"},
		{withCell("ff_bank (S, SN, 99999999) { }"), "ff_bank", "its width"},
		{withCell(`statetable (C, S) { table : "L : - : N, R : - : H" }`), "R :", "only levels"},
		{withCell(`statetable (C, S) { table : "L : - : N" }`), "statetable", "does not set or keep"},
		{withCell(`statetable (C, S) { table : "L L : - : N" }`), "L L", "one value for each"},
	} {
		_, err := read(c.text)
		errs := source.Errors(err, source.Span{})
		if len(errs) != 1 || !strings.Contains(errs[0].Message, c.want) ||
			!strings.HasPrefix(c.text[errs[0].Span.Start:], c.at) {
			t.Errorf("%.200s: got %v, want %q at %q", c.text, err, c.want, c.at)
		}
	}
}

func FuzzCell(f *testing.F) {
	for _, c := range cells {
		f.Add(withCell(c.contents))
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, err := read(text)
		for _, placed := range source.Errors(err, source.Span{}) {
			if !placed.Span.Known() {
				t.Error("no position:", err)
			}
		}
	})
}

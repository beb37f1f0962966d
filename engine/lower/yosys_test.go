package lower_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/engine/rtlil"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/yosys"
)

// cellModule is RTLIL for a module of one cell. Pins are NAME:WIDTH, or NAME=CONSTANT; Y, Q, X and CO are outputs.
func cellModule(index int, kind, parameters, pins string) string {
	var wires, cell strings.Builder
	for parameter := range strings.FieldsSeq(parameters) {
		fmt.Fprintf(&cell, "parameter \\%s\n", strings.Replace(parameter, "=", " ", 1))
	}
	for i, pin := range strings.Fields(pins) {
		if name, constant, tied := strings.Cut(pin, "="); tied {
			fmt.Fprintf(&cell, "connect \\%s %s\n", name, constant)
			continue
		}
		name, width, _ := strings.Cut(pin, ":")
		direction := "input"
		if slices.Contains([]string{"Y", "Q", "X", "CO"}, name) {
			direction = "output"
		}
		fmt.Fprintf(&wires, "wire width %s %s %d \\%s\n", width, direction, i+1, name)
		fmt.Fprintf(&cell, "connect \\%s \\%s\n", name, name)
	}
	return fmt.Sprintf("module \\%s_%d\n%scell $%s \\cell\n%send\nend\n", kind, index, &wires, kind, &cell)
}

func everyCell() string {
	var text strings.Builder
	count := 0
	add := func(kinds, parameters, pins string) {
		for kind := range strings.FieldsSeq(kinds) {
			count++
			text.WriteString(cellModule(count, kind, parameters, pins))
		}
	}
	for _, w := range []struct{ a, b, y int }{{1, 1, 1}, {5, 3, 7}, {3, 5, 3}} {
		for signed := range 2 {
			unary := fmt.Sprintf("A_SIGNED=%d A_WIDTH=%d Y_WIDTH=%d", signed, w.a, w.y)
			pins := fmt.Sprintf("A:%d Y:%d", w.a, w.y)
			add("pos neg not logic_not reduce_and reduce_or reduce_xor reduce_xnor reduce_bool", unary, pins)
			binary := func(signedB int) string { return fmt.Sprintf("%s B_SIGNED=%d B_WIDTH=%d", unary, signedB, w.b) }
			pins += fmt.Sprint(" B:", w.b)
			add("and or xor xnor add sub mul div mod divfloor modfloor", binary(signed), pins)
			add("eq ne eqx nex lt le gt ge logic_and logic_or", binary(signed), pins)
			add("shl shr sshl sshr shift", binary(0), pins)
			add("shift", binary(1), pins)
			add("alu", binary(signed), fmt.Sprintf("%s CI:1 BI:1 X:%d CO:%d", pins, w.y, w.y))
			add("shiftx", strings.Replace(binary(signed), "A_SIGNED=1", "A_SIGNED=0", 1), pins)
		}
	}
	add("pow", "A_SIGNED=0 B_SIGNED=0 A_WIDTH=3 B_WIDTH=3 Y_WIDTH=7", "A=3'010 B:3 Y:7")
	add("buf", "WIDTH=3", "A:3 Y:3")
	add("mux", "WIDTH=3", "A:3 B:3 S:1 Y:3")
	add("bwmux", "WIDTH=3", "A:3 B:3 S:3 Y:3")
	add("pmux", "WIDTH=3 S_WIDTH=3", "A:3 B:9 S:3 Y:3")
	add("bmux", "WIDTH=3 S_WIDTH=3", "A:24 S:3 Y:3")
	add("demux", "WIDTH=3 S_WIDTH=2", "A:3 S:2 Y:12")
	add("lut", "WIDTH=3 LUT=8'10010111", "A:3 Y:1")
	add("fa", "WIDTH=3", "A:3 B:3 C:3 X:3 Y:3")
	add("lcu", "WIDTH=5", "P:5 G:5 CI:1 CO:5")
	add("slice", "OFFSET=1 A_WIDTH=5 Y_WIDTH=3", "A:5 Y:3")
	add("concat", "A_WIDTH=3 B_WIDTH=1", "A:3 B:1 Y:4")
	add("_NAND_ _NOR_ _XNOR_ _XOR_ _OR_ _ANDNOT_ _ORNOT_", "", "A:1 B:1 Y:1")
	add("_MUX_ _NMUX_", "", "A:1 B:1 S:1 Y:1")
	add("_AOI3_ _OAI3_", "", "A:1 B:1 C:1 Y:1")
	add("_AOI4_ _OAI4_", "", "A:1 B:1 C:1 D:1 Y:1")
	add("_DFFE_PN_", "", "C:1 E:1 D:1 Q:1")
	add("_SDFF_PN1_", "", "C:1 R:1 D:1 Q:1")
	add("_SDFFE_PP0N_ _SDFFCE_NN1P_", "", "C:1 R:1 E:1 D:1 Q:1")
	for high := range 2 {
		flop, enable := fmt.Sprint("WIDTH=3 CLK_POLARITY=", high), fmt.Sprint(" EN_POLARITY=", high)
		reset, load := fmt.Sprint(" SRST_VALUE=3'101 SRST_POLARITY=", high), " ALOAD_POLARITY=1"
		add("dff", flop, "CLK:1 D:3 Q:3")
		add("dffe", flop+enable, "CLK:1 EN:1 D:3 Q:3")
		add("sdff", flop+reset, "CLK:1 SRST:1 D:3 Q:3")
		add("sdffe sdffce", flop+enable+reset, "CLK:1 SRST:1 EN:1 D:3 Q:3")
		add("adffe", flop+enable+" ARST_VALUE=3'011 ARST_POLARITY=1", "CLK:1 ARST=1'0 EN:1 D:3 Q:3")
		add("aldff", flop+load, "CLK:1 ALOAD=1'0 AD=3'001 D:3 Q:3")
		add("dlatch", "WIDTH=3"+enable, "EN:1 D:3 Q:3")
	}
	return text.String()
}

const memories = `
module memories (input logic clk, we, input logic [1:0] wa, wb, ra, input logic [2:0] d, output logic [2:0] q, c);
  logic [2:0] ram [4];
  logic [2:0] rom [4] = '{3'd5, 3'd1, 3'd6, 3'd2};
  always_ff @(posedge clk) begin
    if (we) ram[wa] <= d;
    if (d[0]) ram[wb][2:1] <= ~d[2:1];
  end
  assign q = ram[ra];
  assign c = rom[ra];
endmodule
`

// draw gives the inputs of a cell random values for which it is defined.
func draw(cell string, ports []netlist.Port, random *rand.PCG) map[netlist.ID]uint64 {
	values := map[netlist.ID]uint64{}
	for _, port := range slices.DeleteFunc(slices.Clone(ports), func(p netlist.Port) bool { return p.Output }) {
		var some uint64
		for _, id := range port.Bits {
			values[id] = random.Uint64()
			if port.Name == "S" && strings.HasPrefix(cell, "pmux") {
				values[id] &^= some // several selects at once are undefined
			}
			some |= values[id]
		}
		if port.Name == "B" && (strings.HasPrefix(cell, "div") || strings.HasPrefix(cell, "mod")) {
			values[port.Bits[0]] |= ^some // and so is division by zero
		}
	}
	return values
}

// outputs runs a module for some cycles, with undefined values all at one level.
func outputs(t *testing.T, m *rtlil.Module, undefined uint64) (trace []uint64) {
	t.Helper()
	template, err := lower.Module(m, func(string) bool { return false })
	testkit.Must(t, err)
	design, err := lower.Flatten(&lower.Body{Template: template}, lower.Options{})
	testkit.Must(t, err)
	n := design.Netlist
	byName := func(a, b netlist.Port) int { return strings.Compare(a.Name, b.Name) }
	ports := slices.SortedFunc(slices.Values(n.Ports), byName)
	const cycles = 24
	random, inputs := rand.NewPCG(1, 1), [cycles]map[netlist.ID]uint64{}
	for cycle := range inputs {
		inputs[cycle] = draw(m.Name, ports, random)
	}
	n.Simulate(cycles, func(id netlist.ID, cycle int) uint64 {
		if value, ok := inputs[cycle][id]; ok || n.Gates[id].Op == netlist.Reg {
			return value
		}
		return undefined
	}, func(_ int, values []uint64) {
		for _, port := range ports {
			for i := 0; port.Output && i < len(port.Bits); i++ {
				trace = append(trace, values[port.Bits[i]])
			}
		}
	})
	return trace
}

func TestLoweringAgreesWithYosys(t *testing.T) {
	written := testkit.Synthesise(t, yosys.Job{
		Inputs:  map[string]string{"cells.il": everyCell(), "memories.sv": memories},
		Outputs: []string{"words.json", "gates.json"},
		Script: "read_rtlil cells.il; read_slang -j 1 memories.sv; write_json words.json\n" +
			"opt_expr pow_*; memory_collect; memory_map; bmuxmap; demuxmap; bwmuxmap; " +
			"techmap; dffunmap; aigmap; opt_clean; write_json gates.json",
	})
	words, err := rtlil.Parse(written["words.json"])
	testkit.Must(t, err)
	gates, err := rtlil.Parse(written["gates.json"])
	testkit.Must(t, err)
	if len(words) < 250 {
		t.Fatalf("only %d cells were made", len(words))
	}
	for name, m := range words {
		t.Run(name, func(t *testing.T) {
			ours, low, high := outputs(t, m, 0), outputs(t, gates[name], 0), outputs(t, gates[name], ^uint64(0))
			if strings.HasPrefix(name, "shiftx") {
				// Yosys's gates drop the undefined bits that it shifts in. Shifting ones says which those are.
				cell := &m.Cells[0]
				cell.Type = "$shift"
				cell.Connections["A"] = slices.Repeat([]rtlil.Bit{rtlil.One}, len(cell.Connections["A"]))
				for i, defined := range outputs(t, m, 0) {
					high[i] = low[i] ^ ^defined
				}
			}
			for i, got := range ours {
				if wrong := (got ^ low[i]) &^ (low[i] ^ high[i]); wrong != 0 {
					t.Fatalf("output word %d differs in vectors %016x; parameters %v", i, wrong, m.Cells[0].Parameters)
				}
			}
		})
	}
}

package replay

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/hdl/svtype"
	"masklint/rtlmap"
)

var operators = map[netlist.Op]string{
	netlist.Not: "~a", netlist.And: "a & b", netlist.Or: "a | b", netlist.Xor: "a ^ b", netlist.Nand: "~(a & b)", netlist.Nor: "~(a | b)",
	netlist.Xnor: "~(a ^ b)", netlist.AndNot: "a & ~b", netlist.OrNot: "a | ~b", netlist.Mux: "s ? b : a",
}

var hierarchicalName = regexp.MustCompile(`^[A-Za-z_][\w$]*(?:(?:\[-?\d+\])*\.[A-Za-z_][\w$]*)*$`)

func identifier(name string) string {
	if hierarchicalName.MatchString(name) {
		return name
	}
	return `\` + strings.Join(strings.Fields(name), "_") + " "
}

// bench is one run's module.
type bench struct {
	*Replay
	// reads gives the expression that reads each named wire from the design.
	reads map[netlist.ID]string
	ports map[string]*svtype.Type
	// registers are the signals that hold the state on which the observed wires depend.
	registers []rtlmap.Signal
	sampled   map[verdict.Probe]bool
	variables []string
	byCycle   [][]string
}

// Testbench returns SystemVerilog that drives two copies of the RTL with the two runs, and prints
// what is observed in each. A gate inside an expression is rebuilt from the signals that it reads.
func (r *Replay) Testbench(parameters map[string]string) string {
	b := &bench{Replay: r, reads: map[netlist.ID]string{}, ports: map[string]*svtype.Type{}, sampled: map[verdict.Probe]bool{}, byCycle: make([][]string, len(r.values))}
	b.findNames()
	var observed, overrides []string
	for _, p := range r.witness.Observed {
		observed = append(observed, b.sample(p))
	}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		overrides = append(overrides, fmt.Sprintf(".%s(%s)", name, parameters[name]))
	}
	design := identifier(r.target.Top)
	if overrides != nil {
		design += " #(" + strings.Join(overrides, ", ") + ")"
	}
	text := "// Two runs that differ in what a probe observes. Compile this with the design's sources.\n"
	for side := range r.witness.Runs {
		text += b.module(side, design, strings.Join(observed, " ^ "))
	}
	return text + fmt.Sprintf(`module masklint_witness;
  masklint_run1 run1 ();
  masklint_run2 run2 ();
  initial begin
    #%d $display("run 1 observes %%b, run 2 observes %%b", run1.masklint_observed, run2.masklint_observed);
    if ({run1.masklint_observed, run2.masklint_observed} !== 2'b%s) $fatal(1, "the witness did not reproduce");
    $finish;
  end
endmodule
`, 10*len(r.values)+20, map[bool]string{false: "01", true: "10"}[r.witness.Runs[0].Value])
}

func (b *bench) findNames() {
	for s := range b.target.Map.Signals() {
		path, isState := "dut."+identifier(s.Path), false
		if s.Instance == 0 {
			b.ports[s.Path] = s.Type
		}
		for bit, id := range s.Wires {
			if id <= netlist.One || !b.inCone(id) {
				continue
			}
			isState = isState || b.target.Flat.Netlist.Gates[id].Op == netlist.Reg && b.target.Map.Instance(id) == s.Instance
			if element, width := unpackedElement(s.Type, bit); b.reads[id] == "" {
				b.reads[id] = fmt.Sprintf("%s%s >> %d", path, element, bit%width)
			}
		}
		// A word that mixes state and logic only passes them on.
		if isState && !s.Type.Unpacked && !slices.ContainsFunc(s.Wires, func(id netlist.ID) bool {
			return id > netlist.One && b.target.Flat.Netlist.Gates[id].Op != netlist.Reg
		}) {
			b.registers = append(b.registers, s)
		}
	}
}

// unpackedElement returns the indices of the packed word that holds a bit, and its width.
func unpackedElement(t *svtype.Type, bit int) (indices string, width int) {
	name := t.BitName(bit)
	for ; t.Unpacked; t = t.Element {
		index, rest, _ := strings.Cut(name, "]")
		if index == "" {
			index = fmt.Sprint("[", t.Left)
		}
		indices, name = indices+index+"]", rest
	}
	return indices, t.Width
}

// sample returns the variable that holds a wire's value from one cycle on.
func (b *bench) sample(p verdict.Probe) string {
	if p.Wire <= netlist.One {
		return fmt.Sprint("1'b", p.Wire)
	}
	name, g := fmt.Sprintf("masklint_w%d_c%d", p.Wire, p.Cycle), &b.target.Flat.Netlist.Gates[p.Wire]
	if b.sampled[p] {
		return name
	}
	value, named := b.reads[p.Wire]
	operand := func(i, cycle int) string { return b.sample(verdict.Probe{Wire: g.In[i], Cycle: cycle}) }
	switch {
	case named:
	case g.Op == netlist.Input, g.Op == netlist.Reg && p.Cycle == 0:
		value = fmt.Sprintf("2'b%s%s >> masklint_side", b.digits([]netlist.ID{p.Wire}, 1, p.Cycle), b.digits([]netlist.ID{p.Wire}, 0, p.Cycle))
	case g.Op == netlist.Reg:
		value = operand(0, p.Cycle-1)
	default:
		value = strings.NewReplacer("a", operand(0, p.Cycle), "b", operand(1, p.Cycle), "s", operand(2, p.Cycle)).Replace(operators[g.Op])
	}
	b.sampled[p], b.variables, b.byCycle[p.Cycle] = true, append(b.variables, name), append(b.byCycle[p.Cycle], name+" = "+value+";")
	return name
}

func (b *bench) module(side int, design, observed string) string {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	line("module masklint_run%d;\n  localparam masklint_side = %d;\n  logic %s;", side+1, side, strings.Join(append(b.variables, "masklint_observed"), ", "))
	var connections []string
	b.eachInput(func(p netlist.Port, t *svtype.Type) {
		dimensions := ""
		for ; t.Unpacked; t = t.Element {
			dimensions += fmt.Sprintf(" [%d:%d]", t.Left, t.Right)
		}
		line("  logic [%d:0] %s%s;", t.Width-1, identifier(p.Name), dimensions)
		connections = append(connections, fmt.Sprintf(".%[1]s(%[1]s)", identifier(p.Name)))
	})
	line("  %s dut (%s);\n  initial begin", design, strings.Join(connections, ", "))

	// drive sets the inputs that differ from the last call. Some wires may be inverted.
	last := map[string]string{}
	drive := func(delay, cycle int, inverted ...netlist.ID) {
		line("    #%d;", delay)
		b.eachInput(func(p netlist.Port, t *svtype.Type) {
			for bit, width := 0, 0; bit < len(p.Bits); bit += width {
				var element string
				element, width = unpackedElement(t, bit)
				digits := []byte(b.digits(p.Bits[bit:bit+width], side, cycle))
				for i, id := range p.Bits[bit : bit+width] {
					if clock := b.target.Flat.Clock; id == clock.Input {
						digits[width-1-i] = map[bool]byte{false: '0', true: '1'}[clock.Low]
					}
					if slices.Contains(inverted, id) {
						digits[width-1-i] ^= 1
					}
				}
				if name := identifier(p.Name) + element; last[name] != string(digits) {
					last[name] = string(digits)
					line("    %s = %d'b%s;", name, width, digits)
				}
			}
		})
	}
	drive(0, 0)
	if b.witness.FromReset || b.witness.Runs[side].Registers != nil {
		var resets []netlist.ID
		for _, reset := range b.target.Flat.Resets {
			resets = append(resets, reset.Input)
		}
		drive(1, 0, resets...)
		drive(1, 0)
		for _, s := range b.registers {
			line("    force dut.%[1]s = %[2]d'b%[3]s; release dut.%[1]s;", identifier(s.Path), len(s.Wires), b.digits(s.Wires, side, 0))
		}
	}
	for cycle, samples := range b.byCycle {
		line("    // cycle %d", cycle)
		drive(1, cycle)
		line("    #4;")
		for _, statement := range samples {
			line("    %s", statement)
		}
		drive(1, cycle, b.target.Flat.Clock.Input)
		drive(4, cycle)
	}
	line("    masklint_observed = %s;\n  end\nendmodule\n", observed)
	return text.String()
}

func (b *bench) eachInput(visit func(netlist.Port, *svtype.Type)) {
	for _, p := range b.target.Flat.Netlist.Ports {
		if t := b.ports[p.Name]; !p.Output && t != nil {
			visit(p, t)
		}
	}
}

package frontend_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

const cellLibrary = `library (l) {
  type (pair) { base_type : array; bit_width : 2; bit_from : 1; bit_to : 0; }
  cell (NAND2) { pin (A, B) { direction : input; } pin (Y) { direction : output; function : "!(A&B)"; } }
  cell (FOLD) { pg_pin (VDD) { pg_type : primary_power; } bus (D) { bus_type : pair; direction : input; }
    pin (Y) { direction : output; function : "D[0]&!D[1]"; } }
  cell (DFF) { ff (IQ, IQN) { next_state : "D"; clocked_on : "CK"; } pin (D, CK) { direction : input; }
    pin (Q) { direction : output; function : "IQ"; } pin (QN) { direction : output; function : "IQN"; } }
}`

// vector is a net of a random netlist. A scalar has no range.
type vector struct {
	name        string
	left, right int
	scalar      bool
}

func (v vector) width() int { return max(v.left, v.right) - min(v.left, v.right) + 1 }

func (v vector) declared() string {
	if v.scalar {
		return v.name
	}
	return fmt.Sprintf("[%d:%d] %s", v.left, v.right, v.name)
}

// moduleHeader is what a parent needs to know. The last port is the one output.
type moduleHeader struct {
	name  string
	ports []vector
}

// randomNetlist writes modules in the ways that tools do. With mixed set, some statements are not structural.
type randomNetlist struct {
	*rand.Rand
	mixed   bool
	names   int
	modules []moduleHeader
	// driven holds the nets of the current module that may be read, and body its statements.
	driven []vector
	body   []string
}

func newRandomNetlist(seed uint64, mixed bool) string {
	n := &randomNetlist{Rand: rand.New(rand.NewPCG(seed, 21)), mixed: mixed}
	text := n.pick("", "", "`timescale 1ns/1ps\n")
	for i := range n.IntN(3) {
		text += n.module(fmt.Sprint("part", i))
	}
	return text + n.module("top")
}

func (n *randomNetlist) pick(choices ...string) string { return choices[n.IntN(len(choices))] }

func (n *randomNetlist) newName() string {
	n.names++
	form := n.pick("n%d", "_%d_", "N%d$", `\u/n[%d] `, `\$abc$%d `, `\%dx `, `\n%d `)
	return fmt.Sprintf(form, n.names*7919%1000)
}

func (n *randomNetlist) newVector(width int) vector {
	v := vector{name: n.newName(), scalar: width == 1 && n.IntN(4) > 0}
	if v.scalar {
		return v
	}
	v.right = n.IntN(5) - 1
	v.left = v.right + width - 1
	if n.IntN(3) == 0 {
		v.left, v.right = v.right, v.left
	}
	return v
}

func (n *randomNetlist) attribute() string {
	return n.pick("", "", "", "(* keep, nosync *) ",
		`(* src = "a.v:1.2-3.4", note = "01" *) `, "(* n = 3 *) (* init = 2'b1x *) ")
}

func (n *randomNetlist) say(format string, args ...any) {
	n.body = append(n.body, fmt.Sprintf(format, args...))
}

func (n *randomNetlist) module(name string) string {
	n.body = nil
	ports := []vector{{name: "clk", scalar: true}, n.newVector(1 + n.IntN(4)), n.newVector(1 + n.IntN(4))}
	n.driven = slices.Clone(ports[1:])
	for range 2 + n.IntN(12) {
		n.statement()
	}
	result := n.newVector(1 + n.IntN(4))
	n.say("assign %s = %s;", result.name, n.wiring(result.width()))
	ports = append(ports, result)
	header := n.header(ports)
	n.modules = append(n.modules, moduleHeader{name: name, ports: ports})
	n.Shuffle(len(n.body), func(i, j int) { n.body[i], n.body[j] = n.body[j], n.body[i] })
	attribute := n.pick("", "(* top = 1 *)\n", `(* dynports, hdlname = "\\m" *) `)
	return fmt.Sprintf("%smodule %s (%s);\n%s\nendmodule\n", attribute, name, header, strings.Join(n.body, "\n"))
}

func (n *randomNetlist) header(ports []vector) string {
	declares := n.IntN(2) == 0
	var entries []string
	for i, port := range ports {
		direction := "input"
		if i == len(ports)-1 {
			direction = "output"
		}
		if declares {
			entries = append(entries, n.attribute()+direction+n.pick(" ", " wire ", " signed ")+port.declared())
			continue
		}
		entries = append(entries, port.name)
		again := n.pick("", fmt.Sprintf("\n%swire %s;", n.attribute(), port.declared()))
		n.say("%s%s %s;%s", n.attribute(), direction, port.declared(), again)
	}
	return strings.Join(entries, ",\n")
}

// target returns a new net, or some that are joined, for a statement to drive. It reads its operands first.
func (n *randomNetlist) target(width int) string {
	if width > 1 && n.IntN(3) == 0 {
		return "{" + n.target(1) + ", " + n.target(width-1) + "}"
	}
	v := n.newVector(width)
	n.driven = append(n.driven, v)
	switch {
	case v.scalar && n.IntN(4) == 0:
		// It stays implicit.
	case v.scalar && n.IntN(2) == 0:
		n.say("%swire %s, %s, %s;", n.attribute(), n.newName(), v.name, n.newName())
	default:
		n.say("%s%s %s;", n.attribute(), n.pick("wire", "wire", "tri", "logic", "wire signed"), v.declared())
	}
	return v.name
}

func (n *randomNetlist) wiring(width int) string {
	v := n.driven[n.IntN(len(n.driven))]
	switch form := n.IntN(10); {
	case form == 0:
		return fmt.Sprint(width, n.pick("'b0", "'b1", "'hx", "'h1", "'d1", " 'B1_0", "'sb1", "'bz1", "'o7"))
	case form == 1 && width%2 == 0:
		return fmt.Sprintf("{2{%s}}", n.wiring(width/2))
	case v.width() == width && (v.scalar || form < 8):
		return v.name
	case v.width() < width:
		return "{" + v.name + ", " + n.wiring(width-v.width()) + "}"
	}
	step := 1
	if v.left > v.right {
		step = -1
	}
	left := v.left + step*n.IntN(v.width()-width+1)
	if width == 1 {
		return fmt.Sprintf("%s[%d]", v.name, left)
	}
	return fmt.Sprintf("%s[%d:%d]", v.name, left, left+step*(width-1))
}

func (n *randomNetlist) statement() {
	if n.mixed && n.IntN(4) == 0 {
		n.behaviour()
		return
	}
	a, b, pair := n.wiring(1), n.wiring(1), n.wiring(2)
	switch n.IntN(8) {
	case 0:
		n.say("NAND2 %s (.A(%s), .B(%s), .Y(%s)), %s (.B(1), .A(%[2]s), .Y());", n.newName(), a, b, n.target(1), n.newName())
	case 1:
		n.say("%sFOLD %s (.D(%s),\n.Y(%s)%s);", n.attribute(), n.newName(), pair, n.target(1), n.pick("", ", .VDD(power)"))
	case 2:
		n.say("DFF %s (.CK(clk), .D(%s), .Q(%s), .QN());%s", n.newName(), a, n.target(1), n.pick("", ";"))
	case 3:
		n.say(`\$_XOR_ %s (.A(%s), .B(%s), .Y(%s));`, n.newName(), a, b, n.target(1))
	case 4:
		n.say("assign %s = %s, %s = %s;", n.target(1), a, n.target(2), pair)
	case 5:
		level := vector{name: n.newName(), scalar: true}
		n.driven = append(n.driven, level)
		n.say("%s %s;", n.pick("supply0", "supply1"), level.name)
	default:
		n.instance(0)
	}
}

// instance connects each input to a value with some bits too many.
func (n *randomNetlist) instance(excess int) {
	if len(n.modules) == 0 {
		return
	}
	child := n.modules[n.IntN(len(n.modules))]
	last := len(child.ports) - 1
	pins := []string{"clk"}
	for _, port := range child.ports[1:last] {
		pins = append(pins, n.wiring(max(port.width()+excess, 1)))
	}
	pins = append(pins, n.target(child.ports[last].width()))
	if n.IntN(2) == 0 {
		for i, port := range child.ports {
			pins[i] = "." + port.name + "(" + pins[i] + ")"
		}
		slices.Reverse(pins)
	}
	n.say("%s %s (%s);", child.name, n.newName(), strings.Join(pins, ", "))
}

func (n *randomNetlist) behaviour() {
	a, b := n.wiring(1), n.wiring(1)
	own := vector{name: n.newName(), scalar: true}
	switch n.IntN(8) {
	case 0:
		n.say("assign %s = %s %s %s;", n.target(1), a, n.pick("&", "|", "^"), b)
	case 1:
		n.say("and %s (%s, %s, %s);", own.name, n.target(1), a, b)
	case 2:
		n.say("assign %s = %s;", n.target(3), a)
	case 3:
		n.say("%s %s = 1'b1;", n.pick("localparam", "wire"), own.name)
		n.driven = append(n.driven, own)
	case 4:
		n.say("generate if (%d) begin : g%d\nNAND2 u (.A(%s), .B(%s), .Y());\nend endgenerate", n.IntN(2), n.names, a, b)
	case 5:
		n.say("if (0) FOLD %s (.D(2'b0));\nelse FOLD %s (.D({%s, %s}));", own.name, n.newName(), a, b)
	case 6:
		// Yosys orders the registers of several processes by numbers that it counts up.
		if !slices.ContainsFunc(n.body, func(s string) bool { return strings.Contains(s, "always") }) {
			n.say("reg %s;\nalways @(posedge clk) begin %[1]s <= %s; end", own.name, a)
			n.driven = append(n.driven, own)
		}
	default:
		n.instance(2*n.IntN(2) - 1)
	}
}

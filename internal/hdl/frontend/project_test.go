package frontend_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// macroLibrary holds macros that hide from a scanner what they test, set or use.
const macroLibrary = `@define PICK(flag, on, off) @ifdef flag on @else off @endif
@define PICK_NUMBER(n, on, off=8'd77) @ifdef M@@n on @else off @endif
@define VALUE(n) @V@@n
@define USE(name) @name
@define CALL(f, x) @f(x)
@define MIX(x, y = 8'd5) ((x) * 8'd3 + (y)) // a comment, with a comma
@define TWICE(x) @MIX(x, \
  @MIX(x))
@define HEX(high, low) 8'h@@high@@low
@define QUOTE(x) @"x@"
@define SET(name) @define name
@define UNSET(name) @undef name
@define RENEW(name, value) @undef name \
  @define name value
@define HEADER(name) @"name.svh@"
@define V0 8'd1
@define V1 8'd2
@define V2 8'd3
`

const (
	macroModules = 5
	macroNames   = 3
	macroBytes   = 3
)

// macroProject is a seeded design whose files and headers set and test macros, between modules and
// within them, and declare constants outside modules. Each module's output shows what it saw.
type macroProject struct {
	*rand.Rand
	files  map[string]string
	listed []string
	// constants holds the names that have been declared outside modules so far.
	constants []string
}

func newMacroProject(seed uint64) *macroProject {
	p := &macroProject{Rand: rand.New(rand.NewPCG(seed, 3)), files: map[string]string{}}
	p.list("library.sv", macroLibrary)
	p.write("h0.svh", "@ifndef H0\n@define H0\n"+p.directives(0, 0)+"@endif\n")
	p.write("h1.svh", p.directives(1, 0))
	top := fmt.Sprintf("module top ((* masklint = \"shares a\" *) input [1:0] a, output [%d:0][%d:0] y);\n",
		macroModules-1, 8*macroBytes-1)
	for i := range macroModules {
		p.list(fmt.Sprintf("f%d.sv", i), p.directives(2, 0)+p.declaration(i)+p.module(i)+p.directives(2, 0))
		if p.IntN(3) > 0 {
			top += fmt.Sprintf("m%d u%[1]d (y[%[1]d]);\n", i)
		} else {
			top += fmt.Sprintf("assign y[%d] = 0;\n", i)
		}
	}
	p.list("top.sv", top+"endmodule\n")
	return p
}

func (p *macroProject) write(name, text string) { p.files[name] = ticks(text) }

// ticks lets a raw string of Go hold directives, by writing @ for each tick.
func ticks(text string) string { return strings.ReplaceAll(text, "@", "`") }

func (p *macroProject) list(name, text string) {
	p.write(name, text)
	p.listed = append(p.listed, name)
}

func (p *macroProject) one(choices ...string) string { return choices[p.IntN(len(choices))] }

func (p *macroProject) flag() string { return fmt.Sprint("M", p.IntN(macroNames)) }

func (p *macroProject) number() string { return fmt.Sprint("8'd", p.IntN(256)) }

func (p *macroProject) directives(headers, depth int) (text string) {
	for range p.IntN(4) {
		switch choice := p.IntN(8); {
		case choice < 2:
			text += fmt.Sprintf(p.one("@define %s\n", "@SET(%s)\n", "@CALL(SET, %s)\n"), p.flag())
		case choice == 2:
			text += fmt.Sprintf(p.one("@undef %s\n", "@UNSET(%s)\n"), p.flag())
		case choice == 3:
			text += fmt.Sprintf("@RENEW(V%d, %s)\n", p.IntN(macroNames), p.number())
		case choice == 4 && headers > 0:
			text += fmt.Sprintf(p.one("@include \"h%d.svh\"\n", "@include @HEADER(h%d)\n"), p.IntN(headers))
		case depth < 2:
			text += p.one("@ifdef ", "@ifndef ") + p.flag() + "\n" + p.directives(headers, depth+1)
			text += "@elsif " + p.flag() + "\n" + p.directives(headers, depth+1)
			text += "@else\n" + p.directives(headers, depth+1) + "@endif\n"
		}
	}
	return text
}

func (p *macroProject) value(depth int) string {
	if depth == 0 {
		n := p.IntN(macroNames)
		return p.one(p.number(), fmt.Sprint("@V", n), fmt.Sprintf("@VALUE(%d)", n), fmt.Sprintf("@USE(V%d)", n),
			fmt.Sprintf("@HEX(%d, %s)", n, p.one("a", "7")), p.one(append(p.constants, "8'd9")...))
	}
	a, b := p.value(depth-1), p.value(p.IntN(depth))
	return p.one(
		fmt.Sprintf("@PICK(%s, %s, %s)", p.flag(), a, b),
		fmt.Sprintf("@PICK_NUMBER(%d, %s)", p.IntN(macroNames), a),
		fmt.Sprintf("@MIX(%s,\n %s)", a, b),
		fmt.Sprintf("@MIX({%s}, )", a),
		fmt.Sprintf("@TWICE(%s)", a),
		fmt.Sprintf("@CALL(TWICE, %s)", a),
		fmt.Sprintf("(@QUOTE(%s) ^ %s)", p.one("k", "q"), a),
		fmt.Sprintf("( @ifdef %s %s @else %s @endif )", p.flag(), a, b),
	)
}

func (p *macroProject) declaration(i int) string {
	name := fmt.Sprint("K", i)
	value := p.value(1)
	p.constants = append(p.constants, name)
	return fmt.Sprintf(p.one(
		"localparam [7:0] %s = %s;\n",
		"typedef enum logic [7:0] { %s = %s } %[1]s_t;\n",
		"package %s_pkg; localparam [7:0] %[1]s = @V0; endpackage\n"+
			"import %[1]s_pkg::*;\nlocalparam %[1]s_unused = %s;\n",
	), name, "8'("+value+")")
}

func (p *macroProject) module(i int) string {
	name := fmt.Sprint("m", i)
	name = p.one(name, fmt.Sprintf("@PICK(%s, %s, %[2]s)", p.flag(), name))
	text := fmt.Sprintf("module %s (output [%d:0][7:0] o);\n", name, macroBytes-1)
	for b := range macroBytes {
		text += p.directives(2, 1) + fmt.Sprintf("assign o[%d] = %s;\n", b, p.value(2))
	}
	return text + "endmodule\n"
}

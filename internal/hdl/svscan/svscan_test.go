package svscan

import (
	"slices"
	"strings"
	"testing"

	"masklint/internal/source"
)

const sample = "`include \"defs.svh\"\n`define MIX(a) q::mix(a) ^ \\\n `MASK\ntypedef logic bit_t;\n" + `
package p; localparam W = 2; endpackage : p
// module commented; endmodule
module automatic top import p::*; #(parameter N = 1) (input logic a, output logic y);
  leaf #(.N(N)) u (.a, .y);
  plain v ();
  initial $display("endmodule // \" ");
` + "`ifdef FAST\n assign y = `MIX(a);\n`endif\nendmodule\n"

func scan(text string) *Outline { return Scan(source.NewFile("a.sv", text)) }

func TestTokens(t *testing.T) {
	for text, want := range map[string][]string{
		"a<=8'hff;// b":                 {"a", "<", "=", "8", "'hff", ";"},
		`\a+b[0] /* c */ "d\"//"`:       {`\a+b[0]`, `"d\"//"`},
		"`define A b \\\r\n c\r\nd":     {"`define A b \\\r\n c", "d"},
		"// synopsys translate_off\na":  {"// synopsys translate_off", "a"},
		"a /* left open":                {"a", "/* left open"},
		"\"left open\na":                {`"left open`, "a"},
		"`define A \"/*\"\nb /* c */ d": {"`define A \"/*\"", "b", "d"},
		"`define A // rtl/*.sv\nb":      {"`define A // rtl/*.sv", "b"},
	} {
		o := scan(text)
		var got []string
		for i := range o.Tokens {
			got = append(got, o.Text(i))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestOutlineFindsUnitsAndUses(t *testing.T) {
	o := scan(sample)
	if len(o.Units) != 2 {
		t.Fatalf("%d units, want 2", len(o.Units))
	}
	pkg, top := o.Units[0], o.Units[1]
	if got := o.Span(pkg.First, pkg.Last).Text(); !strings.HasSuffix(got, "endpackage : p") {
		t.Errorf("the package is %q", got)
	}
	if top.NameSpan().Text() != "top" || o.Text(top.HeaderEnd+1) != "leaf" || top.Last != len(o.Tokens)-1 {
		t.Errorf("top is %+v", top)
	}
	if o.UnitAt(o.TokenAt(strings.Index(sample, "plain"))) != top || o.UnitAt(0) != nil {
		t.Error("UnitAt gives the wrong unit")
	}
	for name, list := range map[string][]string{
		"p":          top.Header.Packages,
		"leaf":       top.Body.Modules,
		"plain":      top.Body.Modules,
		"MIX":        top.Body.Macros,
		"q":          o.Macros["MIX"].Packages,
		"MASK":       o.Macros["MIX"].Macros,
		`"defs.svh"`: {o.Text(o.Outside.Includes[0])},
	} {
		if !slices.Contains(list, name) {
			t.Errorf("%s is not among %q", name, list)
		}
	}
}

func TestSeparable(t *testing.T) {
	for text, want := range map[string]bool{
		"(input a);":                           true,
		"#(W = 1) (input a); parameter L = W;": true,
		"(input a); parameter W = 1;":          false,
		"(a); input a;":                        false,
		"#(type T = logic) (input T a);":       false,
		"(inout a, input b);":                  false,
		"(interface bus, input a);":            false,
	} {
		if got := scan("module m " + text + " endmodule").Units[0].Separable; got != want {
			t.Errorf("%s: separable is %v", text, got)
		}
	}
}

func TestIsIdentifier(t *testing.T) {
	for name, want := range map[string]bool{
		"_a$1": true,
		"":     false,
		"1a":   false,
		"$a":   false,
		"a; b": false,
		"a\n":  false,
		"é":    false,
	} {
		if IsIdentifier(name) != want {
			t.Errorf("%q: want %v", name, want)
		}
	}
}

// FuzzScan starts from every prefix of the sample, which is what typing it produces.
func FuzzScan(f *testing.F) {
	for end := range len(sample) {
		f.Add(sample[:end])
	}
	f.Fuzz(func(t *testing.T, text string) {
		o := scan(text)
		all := slices.Concat(o.Tokens, o.Comments)
		slices.SortFunc(all, func(a, b Token) int { return a.Start() - b.Start() })
		at := 0
		for _, token := range append(all, NewToken(Punct, len(text), len(text))) {
			if token.Start() < at || strings.ContainsFunc(text[at:token.Start()], func(r rune) bool { return r > ' ' }) {
				t.Fatalf("tokens overlap or skip text at byte %d", at)
			}
			at = token.End()
		}
		for _, u := range o.Units {
			if !slices.IsSorted([]int{u.First, u.NameAt, u.HeaderEnd, u.Last, len(o.Tokens) - 1}) {
				t.Fatalf("unit out of order: %+v", u)
			}
		}
	})
}

package structural_test

import (
	"slices"
	"strings"
	"testing"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/structural"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
	"masklint/internal/testing/fuzzseed"
	"masklint/internal/testing/testkit"
)

// The tests of package frontend compare this reader with Yosys.

const wired = `(* top *) module m (a, y); input [1:0] a; output [0:1] y; wire n, unused; supply1 high;
  GATE g (.A(a[1]), .B({2{high}}), .Y(n)), f (.A(1'bx));
  assign y = {n, 1'b0};
endmodule`

func read(text string) (*structural.Netlist, *svscan.Outline, error) {
	o := svscan.Scan(source.NewFile("n.v", text))
	var texts []structural.Text
	for _, unit := range o.Units {
		texts = append(texts, structural.Text{Outline: o, Unit: unit, ImplicitNets: true})
	}
	n, err := structural.Read(texts, func(string) []rtlil.Port { return nil })
	return n, o, err
}

func TestStructureNeedsNoYosys(t *testing.T) {
	n, _, err := read(wired)
	if err != nil || !n.Complete() {
		t.Fatal("not read: ", err)
	}
	modules, err := n.Modules(nil)
	testkit.Must(t, err)
	a, y, g := modules["m"].Ports[0], modules["m"].Ports[1], modules["m"].Cells[1]
	if g.Connections["A"][0] != a.Bits[1] || !slices.Equal(y.Bits, []rtlil.Bit{rtlil.Zero, g.Connections["Y"][0]}) {
		t.Errorf("got %+v", modules["m"])
	}
}

func TestYosysGetsOnlyTheLogicAndWhatItNames(t *testing.T) {
	n, o, err := read(strings.Replace(wired, "{n,", "{~n,", 1))
	testkit.Must(t, err)
	rest, _ := n.Rest(0)
	got := ""
	for _, tokens := range rest {
		got += strings.ReplaceAll(o.Span(tokens.First, tokens.Last).Text(), " ", "")
	}
	if got != "(*top*)modulem(a,y);input[1:0]a;output[0:1]y;wiren;assigny={~n,1'b0};endmodule" {
		t.Errorf("got %s", got)
	}
}

// FuzzRead needs no Yosys, and so tries many more texts than the comparison does.
func FuzzRead(f *testing.F) {
	fuzzseed.Add(f, wired)
	f.Fuzz(func(t *testing.T, text string) {
		n, o, err := read(text)
		if err != nil {
			return
		}
		for i, unit := range o.Units {
			rest, _ := n.Rest(i)
			next := unit.First
			for _, tokens := range rest {
				if tokens.First < next || tokens.Last > unit.Last {
					t.Fatalf("the rest is out of order: %v", rest)
				}
				next = tokens.Last + 1
			}
		}
		if n.Complete() {
			_, _ = n.Modules(nil) // it must end, and not panic
		}
	})
}

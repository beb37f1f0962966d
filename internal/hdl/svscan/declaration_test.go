package svscan

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestDeclarationsNameWhatTheyDeclare(t *testing.T) {
	for text, want := range map[string]string{
		"localparam word_t [3:0] A [2] = '{B, C}, D = f(E, F);":        "A D",
		"typedef struct packed { logic a; enum {X, Y = Z} e; } s_t;":   "X Y s_t",
		"function automatic logic [f(1):0] g(a); int b; endfunction:g": "g",
		"task t; int a; endtask wire \\w ;":                            "t | w",
		"virtual class c #(P); int a; endclass":                        "c",
		"function int c::m(); endfunction":                             "c",
		"import p::a, q::*; let both(x, y) = x & y;":                   "a | both",
		"(* keep *) logic v; module m; logic inner; endmodule int z;":  "v | z",
		"module m; module n; endmodule logic inner; endmodule":         "",
		"bind m checks u(a);":                                          "",
	} {
		var items []string
		for _, d := range scan(text).Loose() {
			items = append(items, strings.Join(slices.Sorted(maps.Keys(d.Names.Exact)), " "))
		}
		if got := strings.Join(items, " | "); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestAPackageOffersItsNames(t *testing.T) {
	o := scan("package p; typedef enum {S1[4]} e; localparam K = q::L; endpackage " +
		"package r; import q::L; export q::*; localparam K = M; endpackage")
	for name, want := range map[string]bool{"S10": true, "S2": false, "e": true, "K": true, "K1": false, "L": false} {
		if o.Units[0].Offers().Has(name) != want {
			t.Errorf("%s: want %v", name, want)
		}
	}
	if !o.Units[1].Offers().Has("M") {
		t.Error("a name that is exported is not offered")
	}
}

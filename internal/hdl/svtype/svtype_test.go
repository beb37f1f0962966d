package svtype

import (
	"slices"
	"strings"
	"testing"
)

var aliases = map[string]string{
	"1": "struct packed{logic[1:0][1:0] u;logic v;}p::s$1",
	"2": "union packed{logic[3:0] all;logic[1:0][1:0] half;}p::u$1",
	"3": "3 p::loop_t",
	"4": "logic[1:0]",
}

func TestSelectFollowsTheDeclaration(t *testing.T) {
	for _, c := range []struct {
		declared, selector string
		want               []int
	}{
		{declared: "logic", selector: "", want: []int{0}},
		{declared: "logic[1:0][2:0]", selector: "[1]", want: []int{3, 4, 5}},
		{declared: "logic signed[7:4]", selector: "[6:5]", want: []int{1, 2}},
		{declared: "logic[0:3]", selector: "[0:1]", want: []int{2, 3}},
		{declared: "logic[1:-2]", selector: "[-2]", want: []int{0}},
		{declared: "logic[6:1]", selector: "[2::2]", want: []int{1, 3, 5}},
		{declared: "logic[0:3]", selector: "[0::2]", want: []int{1, 3}},
		{declared: "int unsigned", selector: "[31]", want: []int{31}},
		{declared: "logic[1:0]$[2:0]", selector: "[*][1]", want: []int{1, 3, 5}},
		{declared: "logic[1:0]$[0:2]", selector: "[*][0]", want: []int{4, 2, 0}},
		{declared: "logic$[0:1][0:1]", selector: "[0][1]", want: []int{2}},
		{declared: "1 p::s_t", selector: ".u[1]", want: []int{3, 4}},
		{declared: "1 p::s_t", selector: "[0]", want: []int{0}},
		{declared: "1 p::s_t$[0:1]", selector: "[0].v", want: []int{5}},
		{declared: "2 p::u_t", selector: ".half[1]", want: []int{2, 3}},
		{declared: "4 p::pair_t[1:0]", selector: " [ 1 ] ", want: []int{2, 3}},
		{declared: "struct packed{4 p::pair_t a;1 p::s_t b;}p::s$2", selector: ".a", want: []int{5, 6}},
	} {
		declared := Parse(c.declared, aliases)
		if declared == nil {
			t.Errorf("%s was not read", c.declared)
			continue
		}
		got, err := declared.Select(c.selector)
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s, %s: got %v, %v, want %v", c.declared, c.selector, got, err, c.want)
		}
	}
}

func TestBadSelectorsSayWhy(t *testing.T) {
	for selector, want := range map[string]string{
		".w":       "no member w",
		".u[2]":    "outside [1:0]",
		".u[":      "cannot read",
		".u[2::2]": "starts outside",
		".u[0::0]": "cannot read",
		".v[1]":    "outside",
	} {
		_, err := Parse("1 p::s_t", aliases).Select(selector)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", selector, err, want)
		}
	}
}

func TestTypesWithoutALayout(t *testing.T) {
	for _, text := range []string{
		"",
		"real",
		"string",
		"3 p::loop_t",
		"9 p::unknown_t",
		"struct packed{logic a;",
		"struct{real r;}s$1",
	} {
		if got := Parse(text, aliases); got != nil {
			t.Errorf("%q: got %+v", text, got)
		}
	}
}

func TestEachBitNameSelectsItsBit(t *testing.T) {
	for _, text := range []string{
		"logic",
		"logic[0:2][5:4]",
		"logic[1:0]$[0:2][1:0]",
		"1 p::s_t$[3:1]",
		"2 p::u_t",
		"byte",
	} {
		declared := Parse(text, aliases)
		for bit := range declared.Width {
			name := declared.BitName(bit)
			if got, err := declared.Select(name); err != nil || !slices.Equal(got, []int{bit}) {
				t.Errorf("%s: bit %d is named %q, which selects %v, %v", text, bit, name, got, err)
			}
		}
	}
}

func FuzzSelect(f *testing.F) {
	for _, seed := range []string{"", "[*].u[1][0]", "[1:0].v", "[-1]", "[0][0][0][0]", "[99999999999]"} {
		f.Add(seed)
	}
	declared := Parse("1 p::s_t$[0:2]", aliases)
	f.Fuzz(func(t *testing.T, selector string) {
		bits, err := declared.Select(selector)
		if err != nil {
			return
		}
		slices.Sort(bits)
		inRange := len(bits) > 0 && bits[0] >= 0 && bits[len(bits)-1] < declared.Width
		if !inRange || len(slices.Compact(bits)) != len(bits) {
			t.Fatalf("%q selects %v", selector, bits)
		}
	})
}

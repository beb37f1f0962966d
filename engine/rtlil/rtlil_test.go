package rtlil_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"masklint/engine/rtlil"
)

const design = `{"modules": {"top": {
	"ports": {
		"z": {"direction": "output", "bits": [3, "0", "1", "x"]},
		"a": {"direction": "input", "bits": [2]}
	},
	"cells": {"inverter": {
		"type": "$not",
		"parameters": {"A_WIDTH": "00000101", "OFFSET": -2},
		"attributes": {"src": "top.sv:3.5-3.7"},
		"connections": {"A": [2], "Y": [3]}
	}},
	"memories": {"table": {"width": 8, "start_offset": 1, "size": 4}},
	"netnames": {"$made_up": {"hide_name": 1, "bits": [3], "offset": 4, "upto": 1}}
}}}`

func TestParseKeepsNamesAndOrder(t *testing.T) {
	modules, err := rtlil.Parse([]byte(design))
	if err != nil {
		t.Fatal(err)
	}
	want := &rtlil.Module{
		Name: "top",
		Ports: []rtlil.Port{
			{Name: "z", Direction: "output", Bits: []rtlil.Bit{3, rtlil.Zero, rtlil.One, rtlil.Undefined}},
			{Name: "a", Direction: "input", Bits: []rtlil.Bit{2}},
		},
		Cells: []rtlil.Cell{{
			Name:        "inverter",
			Type:        "$not",
			Src:         "top.sv:3.5-3.7",
			Parameters:  rtlil.Values{"A_WIDTH": "00000101", "OFFSET": strings.Repeat("1", 31) + "0"},
			Attributes:  rtlil.Values{"src": "top.sv:3.5-3.7"},
			Connections: map[string][]rtlil.Bit{"A": {2}, "Y": {3}},
		}},
		Nets:     []rtlil.Net{{Name: "$made_up", Bits: []rtlil.Bit{3}, Hidden: true, Offset: 4, Upto: true}},
		Memories: []rtlil.Memory{{Name: "table", Width: 8, Offset: 1, Size: 4}},
	}
	if got := modules["top"]; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestParseSaysWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		`module top;`:                       "not a Yosys JSON netlist",
		`{}`:                                `it has no "modules"`,
		`{"modules": {"m": {"ports": []}}}`: "want an object",
		`{"modules": {"m": {"ports": {"p": {"bits": [1]}}}}}`: "1 is not a bit",
		`{"modules": {"m": {"attributes": {"keep": 0.5}}}}`:   "keep is neither text nor an integer",
	} {
		if _, err := rtlil.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestTextHasEightDigitsToACharacter(t *testing.T) {
	for value, want := range map[string]string{
		"1x0": "1x0",
		"A":   "01000001",
		"1 ":  "00110001", // the space only marks it as text
		"A ":  "0100000100100000",
		" ":   "00000000",
		"":    "",
	} {
		if got := (rtlil.Values{"P": value}).Digits("P"); got != want {
			t.Errorf("%q: got %s, want %s", value, got, want)
		}
	}
}

func ExampleValues() {
	v := rtlil.Values{"WIDTH": "0110", "OFFSET": strings.Repeat("1", 32), "INIT": "x1"}
	fmt.Println(v.Int("WIDTH"), v.Int("OFFSET"), v.Bool("WIDTH"), v.Bool("MISSING"))
	fmt.Println(v.Bit("INIT", 0) == rtlil.One, v.Bit("INIT", 1) == rtlil.Undefined)
	// Output:
	// 6 -1 true false
	// true true
}

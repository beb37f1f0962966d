package frontend_test

import (
	"strings"
	"testing"

	"masklint/internal/hdl/frontend"
	"masklint/internal/project/bind"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/fuzzseed"
	"masklint/internal/testing/testkit"
)

const seedNetlist = `{"modules": {
"d": {
  "ports": {
    "a": {"direction": "input", "bits": [2, 3]},
    "b": {"direction": "input", "bits": [4, 5]},
    "k": {"direction": "input", "bits": [6, 7]},
    "y": {"direction": "output", "bits": [8, 9]}},
  "netnames": {
    "a": {"bits": [2, 3], "attributes": {"masklint": "shares a [0] [1] modulus 2 max 1"}},
    "b": {"bits": [4, 5], "upto": 1, "offset": 3, "attributes": {"SILVER": "0_[0:1]"}}},
  "cells": {
    "s": {"type": "$shiftx", "parameters": {"B_SIGNED": "1"},
      "connections": {"A": [2, 3, "x"], "B": [4, 5], "Y": [10, 11]}},
    "f": {"type": "$aldff", "parameters": {"CLK_POLARITY": 1},
      "connections": {"CLK": [6], "ALOAD": [7], "AD": ["0", "1"], "D": [10, 11], "Q": [12, 13]}},
    "m": {"type": "$memrd", "parameters": {"MEMID": "m", "ABITS": 1}, "connections": {"ADDR": [12], "DATA": [14]}},
    "u": {"type": "e", "connections": {"i": [13, 14], "o": [8, 9]}}},
  "memories": {"m": {"width": 1, "size": 2}}},
"e": {"ports": {"i": {"direction": "input", "bits": [2, 3]}, "o": {"direction": "output", "bits": [3, 2]}}}}}`

// FuzzNetlist takes JSON through the parser, the lowering, and the attributes' labels.
func FuzzNetlist(f *testing.F) {
	fuzzseed.Add(f, seedNetlist)
	c, err := config.Parse(source.NewFile("/p/masklint.toml", `target = [{ top = "d", netlist = "d.json" }]`))
	testkit.Must(f, err)
	f.Fuzz(func(t *testing.T, text string) {
		netlist := frontend.Netlist{Files: []*source.File{source.NewFile("/p/d.json", text)}, At: c.Targets[0].At("netlist")}
		design, err := frontend.New(nil, nil).ReadNetlist(t.Context(), source.Disk{}, netlist, c.Targets[0].Request())
		if err == nil {
			_, err = bind.Bind(design, c.Targets[0])
		}
		if err != nil && !strings.HasPrefix(err.Error(), "/p/") {
			t.Errorf("no position: %v", err)
		}
	})
}

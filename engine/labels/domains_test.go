package labels_test

import (
	"testing"

	"masklint/engine/labels"
	"masklint/internal/testing/sketch"
)

func TestDomainsAndStages(t *testing.T) {
	const both = 0b11
	for name, c := range map[string]struct {
		circuit string
		shares  uint32
		fresh   bool
		stage   int
	}{
		"a share":                      {"y = a1 & b1", 0b10, false, 0},
		"a cross term":                 {"y = reg(a0&b1 ^ r)", both, true, 1},
		"an output of a DOM AND":       {"y = a0&b0 ^ reg(a0&b1 ^ r)", 0b01, true, 1},
		"a DOM AND without registers":  {"y = a0&b0 ^ (a0&b1 ^ r)", both, true, 0},
		"a DOM AND without a mask":     {"y = a0&b0 ^ reg(a0&b1)", both, false, 1},
		"a second DOM AND":             {"x = reg(a1&b1) ^ reg(a1&b0 ^ r0); y = reg(x&c1) ^ reg(x&c0 ^ r1)", 0b10, true, 2},
		"a refreshed share":            {"y = reg(a1 ^ r)", 0b10, true, 1},
		"a mask that cancels":          {"y = reg(a0 ^ r) ^ reg(r)", 0b01, false, 1},
		"the mask of another cycle":    {"y = reg(a0 ^ r) ^ r", 0b01, true, 1},
		"a product of masked values":   {"y = (a0 ^ r0) & (b0 ^ r1)", 0b01, false, 0},
		"the longer of two ways":       {"y = reg(reg(a0)) ^ b0", 0b01, false, 2},
		"a late mask":                  {"y = a0 ^ reg(reg(r))", 0b01, true, 0},
		"a loop of one register":       {"s = reg(s | reg(a0)); y = s ^ b0", 0b01, false, 2},
		"a gated mask":                 {"y = a0 ^ (r & en)", 0b01, false, 0},
		"a gated masked share":         {"y = (a0 ^ r) & en", 0b01, true, 0},
		"a share beside a gated one":   {"y = b0 ^ ((a0 ^ r) & en)", 0b01, false, 0},
		"two terms under one gate":     {"y = reg(a0&b0&en) ^ reg((a0&b1 ^ r) & en)", 0b01, true, 1},
		"a choice of masks":            {"y = mux(en, a0 ^ r0, a0 ^ r1)", 0b01, true, 0},
		"a first choice that cancels":  {"y = mux(en, a0 ^ r0, a0 ^ r1) ^ r0", 0b01, false, 0},
		"a second choice that cancels": {"y = mux(en, a0 ^ r0, a0 ^ r1) ^ r1", 0b01, false, 0},
		"a register with an enable":    {"s = reg(mux(en, s, a0 ^ r)); y = s ^ b0", 0b01, true, 1},
		"a longer loop":                {"s = reg(reg(s) ^ a0); y = reg(s)", 0b01, false, 2},
	} {
		// A sketch has only the shares that it names.
		circuit := sketch.New(t, "all = a0^a1^b0^b1^c0^c1; "+c.circuit)
		domains := labels.Domains(circuit.Netlist, circuit.Spec)
		got, stage := domains[circuit.Output], labels.Stages(circuit.Netlist, domains)[circuit.Output]
		if got.Shares != c.shares || got.Fresh != c.fresh || stage != c.stage {
			t.Errorf("%s: got %+v in stage %d, want %+v", name, got, stage, c)
		}
	}
}

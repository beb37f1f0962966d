package liberty

import (
	"regexp"

	"masklint/engine/rtlil"
)

// gateStyle matches the values of clock_gating_integrated_cell that say enough to build the cell.
var gateStyle = regexp.MustCompile(`^latch_(?P<edge>pos|neg)edge(?P<test>_precontrol|_postcontrol)?(?:_obs)?$`)

// clockGate builds a gated clock that has no function, from the cell's style and the roles of its pins.
func (b *builder) clockGate(out *pin) rtlil.Bit {
	style := gateStyle.FindStringSubmatch(b.cell.text("clock_gating_integrated_cell"))
	if style == nil {
		b.refuse(out.at, "the gated clock %s needs a function, or a clock_gating_integrated_cell with a latch", out.name)
		return rtlil.Zero
	}
	test := style[gateStyle.SubexpIndex("test")]
	rises := style[gateStyle.SubexpIndex("edge")] == "pos"
	clock := b.pinWithRole("clock_gate_clock_pin")
	enable := b.pinWithRole("clock_gate_enable_pin")
	if test == "_precontrol" {
		enable = b.or(enable, b.pinWithRole("clock_gate_test_pin"))
	}
	open := clock
	if rises {
		open = b.not(clock)
	}
	passing := b.wire()
	b.latch(open, enable, passing)
	if test == "_postcontrol" {
		passing = b.or(passing, b.pinWithRole("clock_gate_test_pin"))
	}
	if rises {
		return b.and(clock, passing)
	}
	return b.or(clock, b.not(passing))
}

func (b *builder) pinWithRole(role string) rtlil.Bit {
	for _, g := range b.groups(b.cell, "pin") {
		if g.text(role) == "true" {
			return b.read(g.value(), g.name, onlyLane)
		}
	}
	b.refuse(b.cell.name, "this clock gate has no pin with %s", role)
	return rtlil.Zero
}

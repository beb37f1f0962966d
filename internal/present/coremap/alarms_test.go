package coremap_test

import (
	"strings"
	"testing"

	"masklint/internal/present/coremap"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// Each y is secure as one wire in the steady state.
const troubled = `module rs (input clk,
  (* masklint = "reset 0" *) input rst_n,
  (* masklint = "shares a" *) input [1:0] a,
  (* masklint = "random" *) input r, output y);
  logic mask, masked;
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) {mask, masked} <= 0; else {mask, masked} <= {r, a[0] ^ mask};
  assign y = masked ^ a[1];
endmodule
module cl (input clk, wipe,
  (* masklint = "shares a" *) input [1:0] a,
  (* masklint = "random" *) input r, output y);
  logic mask = 0, masked;
  logic [1:0] ready = 0;
  always @(posedge clk) ready <= {ready[0], 1'b1};
  always @(posedge clk or posedge wipe) if (wipe) mask <= 0; else mask <= r;
  always_ff @(posedge clk) masked <= ready[1] & (a[0] ^ mask);
  assign y = masked ^ a[1];
endmodule
module ni ((* masklint = "shares a" *) input [1:0] a,
  (* masklint = "shares y" *) output [1:0] y);
  assign y = ~a;
endmodule
`

func TestARegisterKeepsItsMaskUnderAnEnableAndAClear(t *testing.T) {
	const text = `module kept (input clk, en, clr, (* masklint = "shares a" *) input [1:0] a,
  (* masklint = "random" *) input r, output logic y);
  always_ff @(posedge clk) if (clr) y <= 0; else if (en) y <= a[0] ^ r;
endmodule`
	const targets = `sources.files = ["d.sv"]
target = [{ top = "kept" }]`
	dir := testkit.Project(t, map[string]string{"d.sv": text, "masklint.toml": targets})
	target := testkit.Check(t, testkit.Workspace(t), dir, "kept", config.Options{})
	_, y := target.Map.SignalAt(target.Map.Module().File, strings.Index(text, "y <="))
	if got := target.ProfileOf(y).Short(); got != "S0 · fresh · stage 1" {
		t.Errorf("y has the hint %q", got)
	}
}

func TestMapAndHintsShowWhatAWiresOwnVerdictDoesNot(t *testing.T) {
	const targets = `sources.files = ["d.sv"]
target = [{ top = "rs" }, { top = "cl" }, { top = "ni", notion = "sni" }]`
	dir := testkit.Project(t, map[string]string{"d.sv": troubled, "masklint.toml": targets})
	workspace := testkit.Workspace(t)
	for name, want := range map[string]string{"rs": "leak after reset", "cl": "leak after a clear", "ni": "violated"} {
		target := testkit.Check(t, workspace, dir, name, config.Options{})
		module := target.Map.Module()
		_, y := target.Map.SignalAt(module.File, module.Start+strings.Index(module.File.Text[module.Start:], " y = ")+1)
		alarm, portrait := target.AlarmOn(y).String(), target.Portray(y)
		if alarm != "⚠ "+want || !strings.Contains(portrait, strings.TrimPrefix(want, "leak ")) {
			t.Errorf("%s: y has the alarm %q, and is %q", name, alarm, portrait)
		}
		m := coremap.New(target)
		if m.Top.Worst() != coremap.Leaking {
			t.Errorf("%s: the map is\n%s", name, picture(m.Top))
		}
		for _, place := range m.Places {
			if place.State == coremap.Leaking && place.Finding == nil {
				t.Errorf("%s: %v leads to no finding", name, place.Span)
			}
		}
	}
}

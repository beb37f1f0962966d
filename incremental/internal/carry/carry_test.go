package carry_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"masklint/engine"
	"masklint/engine/verdict"
	"masklint/incremental"
	"masklint/incremental/internal/carry"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

const twoLeaks = `module d ((* masklint = "shares a" *) input [1:0] a, input p, output y, z);
  assign y = a[0] ^ a[1];
  assign z = (a[0] & p) | a[1];
endmodule
`

// labelled returns the verdicts of a target's labels alone.
func labelled(t *finding.Target) *carry.Verdicts {
	task := engine.Task{Netlist: t.Flat.Netlist, Spec: t.Spec, Question: t.Question}
	return carry.NewVerdicts(carry.Version{Task: task, Flat: t.Flat, Map: t.Map}, engine.AsInterim(task, nil))
}

func TestAnEditReopensOnlyWhatItReaches(t *testing.T) {
	const labels = `target = [{ top = "d", sources.files = ["d.sv"] }]`
	dir := testkit.Project(t, map[string]string{config.FileName: labels, "d.sv": twoLeaks})
	workspace := testkit.Workspace(t)
	before := testkit.Check(t, workspace, dir, "d", config.Options{})
	edited := "\n" + strings.Replace(twoLeaks, "a[0] & p", "a[0] ^ p", 1)
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "d.sv"), []byte(edited), 0o600))
	after := testkit.Check(t, workspace, dir, "d", config.Options{})

	now := labelled(after)
	passage := now.Inherit(labelled(before).Settled(before.Result), incremental.NewSnapshot(nil, nil))
	y, z := testkit.Wires(t, after, "y")[0], testkit.Wires(t, after, "z")[0]
	if now.Pending[y] || now.Wires[y].Verdict != verdict.Leak || !now.Pending[z] {
		t.Errorf("y is %v, and pending is %v for y and %v for z", now.Wires[y].Verdict, now.Pending[y], now.Pending[z])
	}
	kept := carry.Track(before.Findings).Carried(passage).Shown(false)[0]
	if line := kept.Span.File.LineOf(kept.Span.Start) + 1; line != 3 || kept.Pending {
		t.Errorf("the leak of y is on line %d, and pending is %v", line, kept.Pending)
	}
}

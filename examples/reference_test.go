// Package examples_test holds the known answers for the examples and the public designs.
package examples_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

func count(t *finding.Target, holds func(verdict.Wire) bool) (n int) {
	for _, wire := range t.Wires {
		if wire.Flagged && holds(wire) {
			n++
		}
	}
	return n
}

func with(t *finding.Target, v verdict.Verdict) int {
	return count(t, func(w verdict.Wire) bool { return w.Verdict == v })
}

func TestCases(t *testing.T) {
	w, dir := testkit.Workspace(t), testkit.Path("testdata", "cases")
	rows := strings.Split(strings.TrimSpace(testkit.Read(t, dir+"/expected.tsv")), "\n")
	for _, row := range rows[1:] {
		fields := strings.Fields(row)
		for i, model := range strings.Fields(rows[0])[1:] {
			result := testkit.Check(t, w, dir, fields[0], config.Options{Model: model})
			if result.Verdict.String() != fields[i+1] || with(result, verdict.Unknown)+with(result, verdict.Candidate) > 0 {
				t.Errorf("%s, %s: got %v, want %s with every wire decided", fields[0], model, result.Verdict, fields[i+1])
			}
			if slices.ContainsFunc(result.Findings, func(f *finding.Finding) bool { return f.Witness == nil }) {
				t.Errorf("%s, %s: a finding has no witness", fields[0], model)
			}
		}
	}
}

func TestPaperProfileOnTheDOMAnd(t *testing.T) {
	netlist := testkit.Path("..", "shared", "netlists", "abr_masked_AND.json")
	if _, err := os.Stat(netlist); err != nil {
		t.Skip("the netlist from the paper's artifact is not beside the repository")
	}
	dir := testkit.Project(t, map[string]string{"masklint.toml": fmt.Sprintf(`[[target]]
top = "abr_masked_AND"
netlist = %q
random = ["rnd"]
secret = [{ name = "x", shares = ["x[0]", "x[1]"] }, { name = "y", shares = ["y[0]", "y[1]"] }]`, netlist)})
	result := testkit.Check(t, testkit.Workspace(t), dir, "abr_masked_AND", config.Options{Profile: "paper"})
	by := func(stage verdict.Stage) int {
		return count(result, func(w verdict.Wire) bool { return w.Stage == stage })
	}
	if got := [3]int{result.Structure.SingleCycle, by(verdict.ByFreshMask), by(verdict.ByBooleanSADC)}; got != [3]int{6, 2, 4} {
		t.Errorf("flagged, by fresh masks, by Boolean SADC: %v", got)
	}
}

func TestBarrettNetlistModulo3329(t *testing.T) {
	w, dir := testkit.Workspace(t), testkit.BarrettNetlist(t)
	paper := testkit.Check(t, w, dir, "barrett", config.Options{Profile: "paper"})
	s := paper.Structure
	got := []int{s.Cells, s.FlipFlops, s.SingleCycle, s.MultiCycle, with(paper, verdict.Secure), with(paper, verdict.Candidate), with(paper, verdict.Unknown)}
	t.Logf("cells, flip-flops, flagged in one and all cycles, secure, candidate, unknown: %v", got)
	if !slices.Equal(got[2:], []int{607, 1864, 410, 197, 0}) {
		t.Fail()
	}
	precise, verdicts := testkit.Check(t, w, dir, "barrett", config.Options{Model: "stable"}), map[verdict.Verdict]int{}
	for id, wire := range paper.Wires {
		if wire.Verdict == verdict.Candidate {
			verdicts[precise.Wires[id].Verdict]++
		}
	}
	if verdicts[verdict.Leak] != 161 || verdicts[verdict.Secure] != 36 {
		t.Errorf("the candidates turn out as %v", verdicts)
	}
	t.Run("cross-check", func(t *testing.T) {
		testkit.Tool(t, "cvc5")
		_, err := w.Check(t.Context(), testkit.Design(t, w, dir, "barrett"), masking.Question{Order: 1, Paper: true, CrossCheck: true}, nil)
		testkit.Must(t, err)
	})
}

func TestBarrettModulo2To24(t *testing.T) {
	testkit.Corpus(t, "adams-bridge")
	result := testkit.Check(t, testkit.Workspace(t), testkit.Path("examples", "adams-bridge"), "masked_barrett_reduction", config.Options{Model: "stable"})
	for _, line := range []int{65, 82, 132, 159} {
		if !slices.ContainsFunc(result.Findings, func(f *finding.Finding) bool {
			return f.Rule == "leak" && f.Witness != nil && strings.Contains(f.Span.String(), fmt.Sprintf("masked_barrett_reduction.sv:%d:", line))
		}) {
			t.Errorf("no witnessed leak on line %d", line)
		}
	}
	if decided := with(result, verdict.Secure) + with(result, verdict.Leak); decided*10 < result.Structure.MultiCycle*7 {
		t.Errorf("only %d of %d wires are decided", decided, result.Structure.MultiCycle)
	}
}

func TestPublicGadgets(t *testing.T) {
	for _, known := range []struct{ project, example, target, stable, glitch string }{
		{"coco-alma", "coco-alma", "dom_and_1storder", "secure", "secure"},
		{"coco-alma", "coco-alma", "dom_and_1storder_broken", "secure", "leak"},
		{"coco-alma", "coco-alma", "isw_and_1storder", "secure", "secure"},
		{"coco-alma", "coco-alma", "isw_and_1storder_broken", "secure", "leak"},
		{"coco-alma", "coco-alma", "keccak_sbox", "secure", "secure"},
		{"SILVER", "silver", "aes_dom", "secure", "secure"},
		{"SILVER", "silver", "aes_cms", "secure", "secure"},
	} {
		t.Run(known.target, func(t *testing.T) {
			testkit.Corpus(t, known.project)
			w := testkit.Workspace(t)
			for model, want := range map[string]string{"stable": known.stable, "glitch": known.glitch} {
				if got := testkit.Check(t, w, testkit.Path("examples", known.example), known.target, config.Options{Model: model}).Verdict; got.String() != want {
					t.Errorf("%s: got %v, want %s", model, got, want)
				}
			}
		})
	}
}

func TestOpenTitan(t *testing.T) {
	testkit.Corpus(t, "opentitan")
	w, dir := testkit.Workspace(t), testkit.Path("examples", "opentitan")
	c, err := config.Load(source.Disk{}, filepath.Join(dir, config.FileName))
	testkit.Must(t, err)
	for _, target := range c.Targets {
		result := testkit.Check(t, w, dir, target.Name, config.Options{})
		want := map[bool]verdict.Verdict{true: verdict.Leak}[strings.HasSuffix(target.Name, "_tied")]
		if result.Verdict != want || want == verdict.Leak && result.Findings[0].Witness == nil {
			t.Errorf("%s: got %v, want %v", target.Name, result.Verdict, want)
		}
		if target.Outputs != nil {
			if got := testkit.Check(t, w, dir, target.Name, config.Options{Notion: "pini"}).Verdict; got != verdict.Secure {
				t.Errorf("%s under PINI: %v", target.Name, got)
			}
		}
	}
}

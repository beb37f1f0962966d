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

func countFlagged(result *finding.Target, holds func(verdict.Wire) bool) (n int) {
	for _, wire := range result.Wires {
		if wire.Flagged && holds(wire) {
			n++
		}
	}
	return n
}

func flaggedWith(result *finding.Target, v verdict.Verdict) int {
	return countFlagged(result, func(wire verdict.Wire) bool { return wire.Verdict == v })
}

func flaggedAndProvedBy(result *finding.Target, stage verdict.Stage) int {
	return countFlagged(result, func(wire verdict.Wire) bool { return wire.Stage == stage })
}

func expectCount(t *testing.T, what string, got, want int) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %d, want %d", what, got, want)
	}
}

// TestCases reads a table that has a row for each target, and a column for each model.
func TestCases(t *testing.T) {
	workspace := testkit.Workspace(t)
	dir := testkit.Path("testdata", "cases")
	rows := strings.Split(strings.TrimSpace(testkit.Read(t, dir+"/expected.tsv")), "\n")
	models := strings.Fields(rows[0])[1:]
	for _, row := range rows[1:] {
		fields := strings.Fields(row)
		target, verdicts := fields[0], fields[1:]
		for i, model := range models {
			result := testkit.Check(t, workspace, dir, target, config.Options{Model: model})
			undecided := flaggedWith(result, verdict.Unknown) + flaggedWith(result, verdict.Candidate)
			if result.Verdict.String() != verdicts[i] || undecided > 0 {
				t.Errorf("%s, %s: got %v, want %s with every wire decided", target, model, result.Verdict, verdicts[i])
			}
			if slices.ContainsFunc(result.Findings, func(f *finding.Finding) bool { return f.Witness == nil }) {
				t.Errorf("%s, %s: a finding has no witness", target, model)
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
	expectCount(t, "flagged", result.Structure.SingleCycle, 6)
	expectCount(t, "proved by fresh masks", flaggedAndProvedBy(result, verdict.ByFreshMask), 2)
	expectCount(t, "proved by Boolean SADC", flaggedAndProvedBy(result, verdict.ByBooleanSADC), 4)
}

func TestBarrettNetlistModulo3329(t *testing.T) {
	workspace := testkit.Workspace(t)
	dir := testkit.BarrettNetlist(t)
	paper := testkit.Check(t, workspace, dir, "barrett", config.Options{Profile: "paper"})
	t.Logf("%d cells, %d flip-flops", paper.Structure.Cells, paper.Structure.FlipFlops)
	expectCount(t, "flagged in one cycle", paper.Structure.SingleCycle, 607)
	expectCount(t, "flagged in all cycles", paper.Structure.MultiCycle, 1864)
	expectCount(t, "secure", flaggedWith(paper, verdict.Secure), 410)
	expectCount(t, "candidate", flaggedWith(paper, verdict.Candidate), 197)
	expectCount(t, "unknown", flaggedWith(paper, verdict.Unknown), 0)

	precise := testkit.Check(t, workspace, dir, "barrett", config.Options{Model: "stable"})
	candidates := map[verdict.Verdict]int{}
	for id, wire := range paper.Wires {
		if wire.Verdict == verdict.Candidate {
			candidates[precise.Wires[id].Verdict]++
		}
	}
	expectCount(t, "candidates that leak", candidates[verdict.Leak], 161)
	expectCount(t, "candidates that are secure", candidates[verdict.Secure], 36)

	t.Run("cross-check", func(t *testing.T) {
		testkit.Tool(t, "cvc5")
		question := masking.Question{Order: 1, Paper: true, CrossCheck: true}
		_, err := workspace.Check(t.Context(), testkit.Design(t, workspace, dir, "barrett"), question, nil)
		testkit.Must(t, err)
	})
}

func TestBarrettModulo2To24(t *testing.T) {
	const leastPercentDecided = 70
	testkit.Corpus(t, "adams-bridge")
	dir := testkit.Path("examples", "adams-bridge")
	result := testkit.Check(t, testkit.Workspace(t), dir, "masked_barrett_reduction", config.Options{Model: "stable"})
	for _, line := range []int{65, 82, 132, 159} {
		place := fmt.Sprintf("masked_barrett_reduction.sv:%d:", line)
		isWitnessedLeak := func(f *finding.Finding) bool {
			return f.Rule == "leak" && f.Witness != nil && strings.Contains(f.Span.String(), place)
		}
		if !slices.ContainsFunc(result.Findings, isWitnessedLeak) {
			t.Errorf("no witnessed leak on line %d", line)
		}
	}
	decided := flaggedWith(result, verdict.Secure) + flaggedWith(result, verdict.Leak)
	if 100*decided < leastPercentDecided*result.Structure.MultiCycle {
		t.Errorf("only %d of %d wires are decided", decided, result.Structure.MultiCycle)
	}
}

// TestPublicGadgets has gadgets that are all secure in the stable model.
func TestPublicGadgets(t *testing.T) {
	for _, known := range []struct{ project, target, withGlitches string }{
		{project: "coco-alma", target: "dom_and_1storder", withGlitches: "secure"},
		{project: "coco-alma", target: "dom_and_1storder_broken", withGlitches: "leak"},
		{project: "coco-alma", target: "isw_and_1storder", withGlitches: "secure"},
		{project: "coco-alma", target: "isw_and_1storder_broken", withGlitches: "leak"},
		{project: "coco-alma", target: "keccak_sbox", withGlitches: "secure"},
		{project: "SILVER", target: "aes_dom", withGlitches: "secure"},
		{project: "SILVER", target: "aes_cms", withGlitches: "secure"},
	} {
		t.Run(known.target, func(t *testing.T) {
			testkit.Corpus(t, known.project)
			workspace := testkit.Workspace(t)
			dir := testkit.Path("examples", strings.ToLower(known.project))
			for model, want := range map[string]string{"stable": "secure", "glitch": known.withGlitches} {
				got := testkit.Check(t, workspace, dir, known.target, config.Options{Model: model}).Verdict
				if got.String() != want {
					t.Errorf("%s: got %v, want %s", model, got, want)
				}
			}
		})
	}
}

func TestOpenTitan(t *testing.T) {
	testkit.Corpus(t, "opentitan")
	workspace := testkit.Workspace(t)
	dir := testkit.Path("examples", "opentitan")
	example, err := config.Load(source.Disk{}, filepath.Join(dir, config.FileName))
	testkit.Must(t, err)
	for _, target := range example.Targets {
		want := verdict.Secure
		if strings.HasSuffix(target.Name, "_tied") || strings.HasSuffix(target.Name, "_free") {
			want = verdict.Leak
		}
		result := testkit.Check(t, workspace, dir, target.Name, config.Options{})
		if result.Verdict != want || want == verdict.Leak && result.Findings[0].Witness == nil {
			t.Errorf("%s: got %v, want %v", target.Name, result.Verdict, want)
		}
		if target.Outputs == nil {
			continue
		}
		pini := testkit.Check(t, workspace, dir, target.Name, config.Options{Notion: "pini"})
		if pini.Verdict != verdict.Secure {
			t.Errorf("%s under PINI: %v", target.Name, pini.Verdict)
		}
	}
}

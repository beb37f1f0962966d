package report_test

import (
	"io"
	"slices"
	"strings"
	"testing"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/report"
	"masklint/internal/present/waiver"
	"masklint/internal/testing/testkit"
)

// asTested returns the answer for testkit.HalfMasked with its leaking wires undecided and tested, and then
// changed. The target accepts tested wires.
func asTested(leaking *finding.Target, change func(*verdict.Result)) *finding.Target {
	result := *leaking.Result
	result.Verdict = verdict.Unknown
	result.ProvedCycles = 3
	result.Tested = &verdict.Tested{Wires: 2, Samples: 65536, Bias: 0.0311}
	result.Origins = []verdict.Origin{{Wire: result.Origins[0].Wire, Verdict: verdict.Unknown}}
	result.Wires = slices.Clone(result.Wires)
	for id := range result.Wires {
		if wire := &result.Wires[id]; wire.Verdict == verdict.Leak {
			wire.Verdict = verdict.Unknown
			wire.Tested = true
		}
	}
	change(&result)
	target := *leaking
	target.Result = &result
	target.Collect()
	policy := waiver.Policy{Target: target.Name, AcceptTested: true, Map: target.Map}
	policy.Apply(&target)
	return &target
}

func TestAFindingIsAcceptedOnlyIfAllBehindItIsTested(t *testing.T) {
	leaking, _ := testkit.HalfMasked(t)
	sum, y, z := leaking.Origins[0].Wire, testkit.Wires(t, leaking, "y")[0], testkit.Wires(t, leaking, "z")[0]
	for name, change := range map[string]func(*verdict.Result){
		"its own wire is untested":  func(r *verdict.Result) { r.Wires[sum].Tested = false },
		"a later wire is untested":  func(r *verdict.Result) { r.Wires[z].Tested = false },
		"a later wire leaks":        func(r *verdict.Result) { r.Wires[z].Verdict = verdict.Leak },
		"another wire is untested":  func(r *verdict.Result) { r.Wires[y].Verdict = verdict.Unknown },
		"the analysis is under way": func(r *verdict.Result) { r.Interim = true },
		"tuples are left": func(r *verdict.Result) {
			r.Unfinished = &verdict.Unfinished{Origin: r.Origins[0], Postponed: true}
		},
	} {
		if f := asTested(leaking, change).Findings[0]; f.Waiver != "" || f.Tested {
			t.Errorf("%s, but the finding is accepted: %s", name, f.Message)
		}
	}
}

func TestAnUnfinishedSearchIsAcceptedOnlyIfAllPairsAreTested(t *testing.T) {
	leaking, _ := testkit.HalfMasked(t)
	z := testkit.Wires(t, leaking, "z")[0]
	isAccepted := func(order int, zTested bool) bool {
		leaking.Question.Order = order
		result := asTested(leaking, func(r *verdict.Result) {
			r.Unfinished = &verdict.Unfinished{Origin: r.Origins[0]}
			r.Wires[z].Tested = zTested
		})
		return len(result.Findings) == 1 && result.Findings[0].Waiver == finding.AsTested
	}
	if !isAccepted(2, true) || isAccepted(2, false) || isAccepted(3, true) {
		t.Errorf("accepted: %t, with an untested wire %t, at order 3 %t",
			isAccepted(2, true), isAccepted(2, false), isAccepted(3, true))
	}
}

func TestEachFormatSaysWhatWasTested(t *testing.T) {
	leaking, dir := testkit.HalfMasked(t)
	result := asTested(leaking, func(*verdict.Result) {})
	const power = "tested, not proved: 65536 runs would have shown a bias of 0.032"
	expectParts(t, report.Text{Dir: dir}.Target(result),
		"top: unknown (", "; proved up to cycle 2; 2 open wires "+power+"; 1 accepted as tested\n")
	expectParts(t, result.Describe(testkit.Wires(t, result, "z")), "; unknown in the glitch model", power)

	whole := report.New(dir)
	whole.Add(result, true)
	page := report.NewPage(report.New(dir), nil)
	page.Add(result, nil)
	compact := func(write func(io.Writer) error) string {
		var written strings.Builder
		testkit.Must(t, write(&written))
		return strings.Join(strings.Fields(written.String()), " ")
	}
	fields := []string{
		`"proved_cycles": 3`, `"tested": { "wires": 2, "samples": 65536, "bias": 0.0311 }`, finding.AsTested,
	}
	expectParts(t, compact(whole.Write), append(fields, `"verdict": "unknown", "tested": true`)...)
	expectParts(t, compact(func(w io.Writer) error { return whole.WriteSARIF(w, dir) }), fields...)
	expectParts(t, compact(page.Write), "proved up to cycle 2", power, "open, and tested", finding.AsTested)
}

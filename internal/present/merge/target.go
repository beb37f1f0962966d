package merge

import (
	"fmt"
	"slices"

	"masklint/engine/verdict"
	"masklint/internal/present/report"
)

// joinParts turns a copy of the first part into the whole target.
func joinParts(whole *report.Target, parts []part) error {
	joinTuples(whole, parts)
	searched := joinStartup(whole, parts)
	if err := joinVerdicts(whole, parts); err != nil {
		return err
	}
	joinDoubts(whole, searched, parts)
	return nil
}

func joinVerdicts(whole *report.Target, parts []part) error {
	// A part in which nothing is open says nothing against what the others know.
	open := slices.DeleteFunc(slices.Clone(parts), func(p part) bool { return p.Part.Detail.Proved != nil })
	if len(open) == 0 {
		whole.Verdict = verdict.Secure.String()
		whole.Wires = *parts[0].Part.Detail.Proved
		for i := range whole.WireVerdicts {
			whole.WireVerdicts[i].Verdict = whole.Verdict
		}
		return nil
	}
	whole.Verdict = worstVerdict(open).String()
	states, err := joinWires(open)
	if err != nil {
		return err
	}
	test, err := joinTests(open)
	if err != nil {
		return err
	}
	if test.suspicion != "" {
		for i := range states {
			states[i] &^= report.Passed
		}
	}
	whole.Wires.ProvedBy = open[0].Wires.ProvedBy
	describeWires(whole, states, test.Tested)
	for _, p := range open {
		whole.ProvedCycles = min(whole.ProvedCycles, p.ProvedCycles)
	}
	joinFindings(whole, open, test.suspicion)
	return nil
}

func joinTuples(whole *report.Target, parts []part) {
	if whole.Tuples == nil {
		return
	}
	whole.Tuples = map[string]float64{}
	for _, p := range parts {
		for name, count := range p.Tuples {
			whole.Tuples[name] += count
		}
	}
}

// joinStartup takes, and returns, the part in which most secrets fail. The search outside the steady
// state leaves those out, so that part has searched at least the secrets that one run would.
func joinStartup(whole *report.Target, parts []part) (searched part) {
	searched = parts[0]
	most := 0
	for _, p := range parts {
		failing := map[string]bool{}
		for _, grounds := range p.Part.Detail.Findings {
			for _, o := range grounds.Origins {
				for i := 0; o.Rank != nil && o.Verdict >= verdict.Violated && i < len(o.Secrets); i++ {
					failing[o.Secrets[i]] = true
				}
			}
		}
		if len(failing) > most {
			most = len(failing)
			searched = p
		}
	}
	whole.Startup = searched.Startup
	return searched
}

// worstVerdict puts a broken notion above a leak, as one run does.
func worstVerdict(parts []part) (worst verdict.Verdict) {
	for _, p := range parts {
		v, _ := verdictNamed(p.Verdict)
		if v == verdict.Violated {
			return v
		}
		worst = max(worst, v)
	}
	return worst
}

// joinWires gives each wire its worst verdict. It has passed the test if it did in every part that was to test it.
func joinWires(parts []part) (states []report.WireState, _ error) {
	var failed []bool
	for _, p := range parts {
		own, _ := p.Part.Detail.Wires.Unpack() // Read has tried that
		if states == nil {
			states, failed = make([]report.WireState, len(own)), make([]bool, len(own))
		}
		if len(own) != len(states) {
			return nil, fmt.Errorf("%s is malformed: it gives %s another number of wires", p.shard.name, p.Name)
		}
		for i := range own {
			state := report.WireState(own[i])
			flags := (states[i] | state) & (report.Flagged | report.Probed | report.Passed)
			states[i] = flags | report.WireState(max(states[i].Verdict(), state.Verdict()))
			failed[i] = failed[i] || state&(report.Passed|report.Elsewhere) == 0
		}
	}
	for i := range states {
		if failed[i] || states[i].Verdict() > verdict.Candidate {
			states[i] &^= report.Passed
		}
	}
	return states, nil
}

func describeWires(whole *report.Target, states []report.WireState, test report.Tested) {
	counts := map[verdict.Verdict]int{}
	listed := whole.WireVerdicts
	test.Wires = 0
	for _, state := range states {
		passed := state&report.Passed != 0
		if passed {
			test.Wires++
		}
		if state&report.Flagged != 0 {
			counts[state.Verdict()]++
		}
		if state&report.Probed != 0 && len(listed) > 0 {
			listed[0].Verdict = state.Verdict().String()
			listed[0].Tested = passed
			listed = listed[1:]
		}
	}
	whole.Wires.Secure = counts[verdict.Secure]
	whole.Wires.Leak = counts[verdict.Leak]
	whole.Wires.Candidate = counts[verdict.Candidate]
	whole.Wires.Unknown = counts[verdict.Unknown]
	whole.Tested = nil
	if test.Wires > 0 {
		whole.Tested = &test
	}
}

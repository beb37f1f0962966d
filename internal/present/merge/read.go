package merge

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/report"
)

// Shard is the report of one shard, which is well formed.
type Shard struct {
	*report.Report
	// name is that of its file.
	name string
}

// Read checks one report, as far as can be done without the others.
func Read(name string, data []byte) (*Shard, error) {
	s := &Shard{Report: &report.Report{}, name: name}
	if err := json.Unmarshal(data, s.Report); err != nil {
		return nil, fmt.Errorf("%s is no JSON report of masklint check: %w", name, err)
	}
	why := ""
	if len(s.Errors) > 0 {
		why = ": " + s.Errors[len(s.Errors)-1].Message
	}
	switch {
	case s.Schema != report.SchemaVersion:
		return nil, fmt.Errorf("%s is no JSON report of masklint check in schema %d", name, report.SchemaVersion)
	case s.Incomplete:
		return nil, fmt.Errorf("%s is incomplete, so its shard must be run again%s", name, why)
	case s.Shard == nil && why != "":
		return nil, fmt.Errorf("%s is no report of a shard that began its work%s", name, why)
	case s.Shard == nil:
		return nil, fmt.Errorf("%s is no report of a shard; make those with --shard I/N --format json", name)
	}
	if err := s.check(); err != nil {
		return nil, fmt.Errorf("%s is malformed: %w", name, err)
	}
	return s, nil
}

func (s *Shard) check() error {
	if s.Shard.Index < 1 || s.Shard.Index > s.Shard.Count || len(s.Shard.Targets) == 0 || len(s.Shard.Inputs) == 0 {
		return errors.New("it does not say which shard it is, or of what")
	}
	for i := range s.Targets {
		t := &s.Targets[i]
		if !slices.Contains(s.Shard.Targets, t.Name) {
			return fmt.Errorf("the target %s was not asked for", t.Name)
		}
		if err := checkTarget(t); err != nil {
			return fmt.Errorf("in the target %s, %w", t.Name, err)
		}
	}
	return nil
}

func verdictNamed(name string) (_ verdict.Verdict, found bool) {
	for v := verdict.Secure; v <= verdict.Leak; v++ {
		if v.String() == name {
			return v, true
		}
	}
	return verdict.Unknown, false
}

func checkTarget(t *report.Target) error {
	v, isVerdict := verdictNamed(t.Verdict)
	hasNoRule := func(f report.Finding) bool { return !slices.Contains(finding.Rules, f.Rule) }
	switch {
	case t.Part == nil || t.Part.Index < 1 || t.Part.Index > t.Part.Count || t.Part.Digest == "":
		return errors.New("the part that was checked is not named")
	case !isVerdict || t.Incomplete || t.Part.Detail != nil && v == verdict.Secure:
		return fmt.Errorf("%q is no verdict that it can have", t.Verdict)
	case t.Findings == nil || slices.ContainsFunc(t.Findings, hasNoRule):
		return errors.New("the findings are missing, or one has no rule")
	case t.Part.Detail == nil:
		return nil
	}
	return checkDetail(t)
}

func checkDetail(t *report.Target) error {
	detail := t.Part.Detail
	states, err := detail.Wires.Unpack()
	if err != nil {
		return fmt.Errorf("the wires cannot be read: %w", err)
	}
	listed := 0
	for _, state := range states {
		if report.WireState(state).Verdict() > verdict.Leak {
			return errors.New("a wire has no verdict")
		}
		if report.WireState(state)&report.Probed != 0 {
			listed++
		}
	}
	if t.WireVerdicts != nil && len(t.WireVerdicts) != listed {
		return errors.New("some wires are not listed")
	}
	isBad := func(o *report.Origin) bool {
		return o == nil || o.Wire < 0 || o.Wire >= len(states) || o.Verdict == verdict.Secure || o.Verdict > verdict.Leak
	}
	isGroundless := func(g report.Grounds) bool {
		return len(g.Origins) == 0 || slices.ContainsFunc(g.Origins, isBad) || g.Origins[0].Lead == nil
	}
	if len(detail.Findings) != len(t.Findings) || slices.ContainsFunc(detail.Findings, isGroundless) ||
		detail.Proved != nil && len(t.Findings) > 0 {
		return errors.New("the findings and their origins do not match")
	}
	for _, entry := range detail.Baseline {
		if entry == nil {
			return errors.New("the baseline has an empty entry")
		}
	}
	return nil
}

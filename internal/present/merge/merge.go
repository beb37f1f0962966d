// Package merge joins the JSON reports of shards into the one that a single run would give. It reads no sources.
package merge

import (
	"fmt"
	"slices"
	"strings"

	"masklint/engine/verdict"
	"masklint/internal/present/report"
)

// Merged is the report of a whole run.
type Merged struct {
	*report.Report
	// scopes has an entry for each target.
	scopes []string
}

// part is a target as one shard saw it.
type part struct {
	*report.Target
	shard *Shard
}

// Join merges the reports of all shards of one run. Their paths are taken to start at dir.
func Join(shards []*Shard, dir string) (*Merged, error) {
	if err := agree(shards); err != nil {
		return nil, err
	}
	m := &Merged{Report: report.New(dir)}
	byName := map[string][]part{}
	var unaffected []string
	for _, s := range shards {
		for i := range s.Targets {
			t := &s.Targets[i]
			byName[t.Name] = append(byName[t.Name], part{Target: t, shard: s})
		}
		unaffected = append(unaffected, s.Shard.Unaffected...)
		m.addErrors(s.Errors)
	}
	for _, name := range shards[0].Shard.Targets {
		if byName[name] == nil && slices.Contains(unaffected, name) {
			continue
		}
		if err := m.add(name, byName[name]); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (m *Merged) addErrors(more []report.Remark) {
	for _, err := range more {
		if !slices.Contains(m.Errors, err) {
			m.Errors = append(m.Errors, err)
		}
	}
}

// add leaves out a target that some shard could not check, since the errors say so.
func (m *Merged) add(name string, parts []part) error {
	if len(parts) == 0 || len(parts) < parts[0].Part.Count {
		if m.Errors == nil {
			return fmt.Errorf("the reports lack all or part of the target %s, and give no reason", name)
		}
		return nil
	}
	first := parts[0]
	for i, p := range parts {
		if p.Part.Digest != first.Part.Digest {
			return fmt.Errorf("%s and %s are about different inputs: the design or the labels of %s differ",
				first.shard.name, p.shard.name, name)
		}
		if p.Part.Index != i+1 || p.Part.Count != len(parts) || (p.Part.Detail == nil) != (first.Part.Detail == nil) {
			return fmt.Errorf("%s is malformed: its part of %s does not fit the others", p.shard.name, name)
		}
	}
	whole := *first.Target
	if first.Part.Detail != nil {
		if err := joinParts(&whole, parts); err != nil {
			return err
		}
	}
	whole.Part = nil
	m.Targets = append(m.Targets, whole)
	m.scopes = append(m.scopes, first.Part.Scope)
	return nil
}

// Open reports whether some target needs the user.
func (m *Merged) Open() bool {
	return slices.ContainsFunc(m.Targets, func(t report.Target) bool {
		if t.Strict && t.Doubts > 0 {
			return true
		}
		if len(t.Findings) == 0 {
			return t.Verdict != verdict.Secure.String()
		}
		return slices.ContainsFunc(t.Findings, func(f report.Finding) bool { return f.Waiver == "" })
	})
}

// Text is the text report, without lines of the sources.
func (m *Merged) Text() string {
	var text strings.Builder
	for i := range m.Targets {
		text.WriteString(m.Targets[i].Text(m.scopes[i]))
	}
	return text.String() + m.Summary()
}

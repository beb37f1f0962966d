package waiver

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// Baseline holds the findings of an earlier JSON report, by fingerprint.
type Baseline map[string]*entry

// entry is a finding of a baseline. A field that the report lacks narrows nothing.
type entry struct {
	Fingerprint string
	Instances   []string
	Secrets     []string
	Calls       []string
	Related     []struct{ Message string }
}

// ParseBaseline reads the findings of a report.
func ParseBaseline(file *source.File) (Baseline, error) {
	var report struct {
		Schema     int
		Incomplete bool
		Targets    []struct{ Findings []entry }
	}
	if err := json.Unmarshal([]byte(file.Text), &report); err != nil || report.Schema != 1 {
		return nil, source.Errorf(file.Line(0), "a baseline is a report of masklint check --format json, in schema 1")
	}
	if report.Incomplete {
		return nil, source.Errorf(file.Line(0), "this report is incomplete, since its run was stopped; it is no baseline")
	}
	baseline := Baseline{}
	for _, target := range report.Targets {
		for _, e := range target.Findings {
			baseline[e.Fingerprint] = &e
		}
	}
	return baseline, nil
}

// identity is what a fingerprint is made of. No position goes in, so that it survives moved lines.
type identity string

func identify(target, rule, file, expression string) identity {
	text := strings.Join(strings.Fields(expression), "")
	return identity(fmt.Sprintf("%q", []string{target, rule, file, text}))
}

// fingerprint tells equal expressions in one file apart by their order, from 1.
func (id identity) fingerprint(occurrence int) string {
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Append(nil, string(id), occurrence)))
}

// maxGap is how many occurrences in a row may be missing from a baseline that was pruned by hand.
const maxGap = 8

// entries returns the findings of an identity in their order, and looks at least as far as one occurrence.
func (b Baseline) entries(id identity, occurrence int) (entries []*entry) {
	for at, last := 1, occurrence; len(b) > 0 && at <= last+maxGap; at++ {
		if e := b[id.fingerprint(at)]; e != nil {
			entries, last = append(entries, e), max(last, at)
		}
	}
	return entries
}

func (e *entry) hasInstance(path string) bool {
	return e.Instances == nil || slices.Contains(e.Instances, path)
}

func (e *entry) hasCall(call string) bool { return e.Calls == nil || slices.Contains(e.Calls, call) }

// leadSecrets is for a report without secrets. That names only those which reach a finding's worst gate.
func (e *entry) leadSecrets() (secrets []string) {
	for _, related := range e.Related {
		if secret := finding.SecretOfNote(related.Message); secret != "" {
			secrets = append(secrets, secret)
		}
	}
	return secrets
}

func subset(some, all []string) bool {
	return !slices.ContainsFunc(some, func(name string) bool { return !slices.Contains(all, name) })
}

package lsp

import (
	"path/filepath"
	"strings"

	"go.lsp.dev/protocol"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// mostListedFindings bounds those below one target. The diagnostics have all.
const mostListedFindings = 200

func (s *server) locationOf(state *incremental.State, at source.Span) protocol.Location {
	return protocol.Location{URI: s.uriOf(at.File.Path), Range: s.currentRange(state, at)}
}

// describe gives a verdict only once it is that of the present text.
func (l *targetLister) describe(t incremental.TargetState) listedTarget {
	listed := listedTarget{State: notChecked.String(), Revision: l.results[t.Result].revision}
	var at source.Span
	if t.Target != nil {
		at = t.Target.At("top")
		listed.Name = t.Target.Name
	} else {
		at = t.Errors[0].Span
		listed.Name = filepath.Base(at.File.Path)
	}
	listed.Configuration = l.uriOf(at.File.Path)
	listed.Findings = l.listFindings(t)
	if t.Result != nil {
		at = t.Result.Map.Module()
	}
	listed.Location = l.locationOf(l.state, at)
	switch {
	case t.Checking:
		listed.State = checking.String()
		listed.Progress = l.progressOf(listed.Name)
	case t.Errors != nil:
		listed.Detail = t.Errors[0].Message
	case t.Result != nil:
		listed.State = t.Result.Verdict.String()
		listed.Progress = l.results[t.Result].wires
		listed.Detail = t.Result.Asked() + t.Result.Coverage() + t.Result.Evidence() + t.Result.DoubtClause()
		listed.Doubts = t.Result.OpenDoubts()
	}
	return listed
}

// progressOf picks a target's own out of the session's activity.
func (l *targetLister) progressOf(name string) string {
	if l.state.Activity == "reading "+name {
		return "reading"
	}
	if phase, isOwn := strings.CutPrefix(l.state.Activity, name+": "); isOwn {
		return phase
	}
	return ""
}

func (l *targetLister) listFindings(t incremental.TargetState) []listedFinding {
	listed := []listedFinding{}
	for _, err := range t.Errors {
		listed = append(listed, listedFinding{
			Rule:     finding.NotChecked,
			Severity: finding.Error,
			Message:  err.Message,
			Location: l.locationOf(l.state, err.Span),
		})
	}
	for _, f := range reported(t) {
		// A shared cell is listed at the instances that make it leak.
		if len(f.Sites) > 0 && !f.InPlace {
			continue
		}
		listed = append(listed, listedFinding{
			Rule:     f.Rule,
			Severity: f.Severity,
			Message:  markPending(f, f.Message),
			Location: l.locationOf(l.state, f.Span),
			Waived:   f.Waiver != "",
		})
	}
	return listed[:min(len(listed), mostListedFindings)]
}

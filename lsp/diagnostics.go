package lsp

import (
	"maps"
	"slices"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
	"masklint/internal/source"
)

var severities = map[finding.Severity]protocol.DiagnosticSeverity{
	finding.Error:   protocol.DiagnosticSeverityError,
	finding.Warning: protocol.DiagnosticSeverityWarning,
	finding.Note:    protocol.DiagnosticSeverityInformation,
	finding.Hint:    protocol.DiagnosticSeverityHint,
}

// current moves a span into the text that the editor shows.
func current(state *incremental.State, span source.Span) source.Span {
	if buffer := state.Buffers[span.File.Path]; buffer != nil {
		return span.MoveTo(buffer)
	}
	return span
}

func targetsInOrder(state *incremental.State) (targets []incremental.TargetState) {
	for _, key := range slices.SortedFunc(maps.Keys(state.Targets), func(a, b [2]string) int { return slices.Compare(a[:], b[:]) }) {
		targets = append(targets, state.Targets[key])
	}
	return targets
}

// reported returns a target's findings, and the warnings of its last result.
func reported(target incremental.TargetState) []*finding.Finding {
	if target.Result == nil {
		return target.Findings
	}
	return slices.Concat(target.Result.Notices, target.Findings)
}

func (s *server) rangeOf(span source.Span) protocol.Range {
	position := func(offset int) protocol.Position {
		line, column := s.encoding.Position(span.File, offset)
		return protocol.Position{Line: uint32(line), Character: uint32(column)}
	}
	return protocol.Range{Start: position(span.Start), End: position(span.End)}
}

// uriOf prefers the name under which the editor opened a file.
func (s *server) uriOf(path string) uri.URI {
	if d, open := s.documents[path]; open {
		return d.uri
	}
	return uri.File(path)
}

func (s *server) diagnostics(state *incremental.State) map[string][]protocol.Diagnostic {
	byPath := map[string][]protocol.Diagnostic{}
	add := func(f *finding.Finding) {
		path := f.Span.File.Path
		d := protocol.Diagnostic{Range: s.rangeOf(current(state, f.Span)), Severity: severities[f.Severity],
			Code: protocol.String(f.Rule), Source: protocol.NewOptional("masklint"), Message: protocol.String(f.Message)}
		for _, related := range f.Related {
			d.RelatedInformation = append(d.RelatedInformation, protocol.DiagnosticRelatedInformation{Message: related.Message,
				Location: protocol.Location{URI: s.uriOf(related.Span.File.Path), Range: s.rangeOf(current(state, related.Span))}})
		}
		if !slices.ContainsFunc(byPath[path], func(other protocol.Diagnostic) bool { return other.Range == d.Range && other.Message == d.Message }) {
			byPath[path] = append(byPath[path], d)
		}
	}
	for _, target := range targetsInOrder(state) {
		for _, err := range target.Errors {
			add(&finding.Finding{Rule: finding.NotChecked, Severity: finding.Error, Span: err.Span, Message: err.Message})
		}
		for _, f := range reported(target) {
			if f.Waiver == "" {
				add(f)
			}
		}
		if s.showsProved && target.Result != nil {
			for _, f := range target.Result.Proved() {
				add(f)
			}
		}
	}
	for _, at := range state.UnusedWaivers {
		add(&finding.Finding{Rule: finding.UnusedWaiver, Severity: finding.Warning, Span: at, Message: waiver.Unused})
	}
	// The hint stays while an edit is checked, so that it does not flicker.
	for path, buffer := range state.Buffers {
		for _, unit := range s.modulesOf(buffer) {
			if (!state.Busy || s.uncovered[path]) && summariseLastResults(state, path, unit.Name).standing == notCovered {
				add(&finding.Finding{Rule: finding.NotCovered, Severity: finding.Hint, Span: unit.NameSpan(), Message: "no target covers " + unit.Name + ", so it is not checked"})
			}
		}
		s.uncovered[path] = slices.ContainsFunc(byPath[path], func(d protocol.Diagnostic) bool { return d.Code == protocol.String(finding.NotCovered) })
	}
	return byPath
}

package lsp

import (
	"maps"
	"slices"

	"go.lsp.dev/protocol"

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
	byConfigAndName := func(a, b incremental.TargetKey) int { return slices.Compare(a[:], b[:]) }
	for _, key := range slices.SortedFunc(maps.Keys(state.Targets), byConfigAndName) {
		targets = append(targets, state.Targets[key])
	}
	return targets
}

// reported returns a target's findings, and the doubts of its last result, each at all its places.
func reported(target incremental.TargetState) []*finding.Finding {
	if target.Result == nil {
		return finding.Places(target.Findings)
	}
	return finding.Places(slices.Concat(target.Result.Notices, target.Findings))
}

func (s *server) rangeOf(span source.Span) protocol.Range {
	position := func(offset int) protocol.Position {
		line, column := s.encoding.Position(span.File, offset)
		return protocol.Position{Line: uint32(line), Character: uint32(column)}
	}
	return protocol.Range{Start: position(span.Start), End: position(span.End)}
}

// currentRange is where a span lies in the text that the editor shows.
func (s *server) currentRange(state *incremental.State, span source.Span) protocol.Range {
	return s.rangeOf(current(state, span))
}

// diagnostics returns each file's, without the repeats that several targets cause.
func (s *server) diagnostics(state *incremental.State) map[string][]protocol.Diagnostic {
	var shown []*finding.Finding
	for _, target := range targetsInOrder(state) {
		shown = append(shown, s.shownOf(target)...)
	}
	for _, at := range state.UnusedWaivers {
		shown = append(shown, &finding.Finding{
			Rule:     finding.UnusedWaiver,
			Severity: finding.Warning,
			Span:     at,
			Message:  waiver.Unused,
		})
	}
	for path, buffer := range state.Buffers {
		// The hints stay while an edit is checked, so that they do not flicker.
		if !state.Busy || s.uncovered[path] {
			hints := s.uncoveredModules(state, buffer)
			s.uncovered[path] = len(hints) > 0
			shown = append(shown, hints...)
		}
	}
	byPath := map[string][]protocol.Diagnostic{}
	for _, f := range shown {
		path := f.Span.File.Path
		d := s.diagnostic(state, f)
		isSame := func(other protocol.Diagnostic) bool { return other.Range == d.Range && other.Message == d.Message }
		if !slices.ContainsFunc(byPath[path], isSame) {
			byPath[path] = append(byPath[path], d)
		}
	}
	return byPath
}

// shownOf returns a target's errors, its findings that are not waived and, if asked for, its proofs.
func (s *server) shownOf(target incremental.TargetState) (shown []*finding.Finding) {
	for _, err := range target.Errors {
		shown = append(shown, &finding.Finding{
			Rule:     finding.NotChecked,
			Severity: finding.Error,
			Span:     err.Span,
			Message:  err.Message,
		})
	}
	for _, f := range reported(target) {
		if f.Waiver == "" {
			shown = append(shown, f)
		}
	}
	if s.showsProved && target.Result != nil && !target.Outdated {
		shown = append(shown, target.Result.Proved()...)
	}
	return shown
}

// uncoveredModules returns a hint for each module of an open file that no target covers.
func (s *server) uncoveredModules(state *incremental.State, buffer *source.File) (hints []*finding.Finding) {
	for _, unit := range s.modulesOf(buffer) {
		if summariseLastResults(state, buffer.Path, unit.Name).outcome == notCovered {
			hints = append(hints, &finding.Finding{
				Rule:     finding.NotCovered,
				Severity: finding.Hint,
				Span:     unit.NameSpan(),
				Message:  "no target covers " + unit.Name + ", so it is not checked",
			})
		}
	}
	return hints
}

func (s *server) diagnostic(state *incremental.State, f *finding.Finding) protocol.Diagnostic {
	var information []protocol.DiagnosticRelatedInformation
	for _, related := range slices.Concat(f.Related, f.SiteNotes()) {
		// The hints on the ports say where the shares come from.
		if finding.SecretOfNote(related.Message) != "" {
			continue
		}
		location := protocol.Location{URI: s.uriOf(related.Span.File.Path), Range: s.currentRange(state, related.Span)}
		information = append(information, protocol.DiagnosticRelatedInformation{
			Location: location,
			Message:  related.Message,
		})
	}
	return protocol.Diagnostic{
		Range:              s.currentRange(state, f.Span),
		Severity:           severities[f.Severity],
		Code:               protocol.String(f.Rule),
		Source:             protocol.NewOptional("masklint"),
		Message:            protocol.String(markPending(f, f.Message)),
		RelatedInformation: information,
	}
}

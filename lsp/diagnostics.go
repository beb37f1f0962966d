package lsp

import (
	"context"
	"maps"
	"slices"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"masklint/incremental"
	"masklint/internal/finding"
	"masklint/internal/source"
)

var severities = map[finding.Severity]protocol.DiagnosticSeverity{
	finding.Error:   protocol.DiagnosticSeverityError,
	finding.Warning: protocol.DiagnosticSeverityWarning,
	finding.Note:    protocol.DiagnosticSeverityInformation,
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
			add(&finding.Finding{Rule: "not-checked", Severity: finding.Error, Span: err.Span, Message: err.Message})
		}
		for i := 0; target.Result != nil && i < len(target.Result.Warnings); i++ {
			warning := target.Result.Warnings[i]
			add(&finding.Finding{Rule: finding.HollowLabel, Severity: finding.Warning, Span: warning.Span, Message: warning.Message})
		}
		for _, f := range target.Findings {
			if f.Waiver == "" {
				add(f)
			}
		}
	}
	return byPath
}

// publish sends the diagnostics of each file for which they, or the version, have changed.
func (s *server) publish(ctx context.Context) {
	s.mu.Lock()
	byPath, all := s.diagnostics(s.session.State()), map[string]*protocol.PublishDiagnosticsParams{}
	for _, path := range slices.Concat(slices.Collect(maps.Keys(byPath)), slices.Collect(maps.Keys(s.published)), slices.Collect(maps.Keys(s.documents))) {
		all[path] = &protocol.PublishDiagnosticsParams{URI: s.uriOf(path), Diagnostics: append([]protocol.Diagnostic{}, byPath[path]...)}
		if d, open := s.documents[path]; open {
			all[path].Version = protocol.NewOptional(d.version)
		}
	}
	s.mu.Unlock()
	for path, params := range all {
		encoded, err := protocol.Marshal(params)
		if err == nil && string(encoded) != s.published[path] {
			s.published[path] = string(encoded)
			err = s.conn.Notify(ctx, "textDocument/publishDiagnostics", jsonrpc2.RawMessage(encoded))
		}
		if err != nil {
			s.log.Warn("diagnostics not sent", zap.String("path", path), zap.Error(err))
		}
	}
}

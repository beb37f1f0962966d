package lsp

import (
	"slices"

	"go.lsp.dev/protocol"

	"masklint/internal/present/finding"
)

const otherTextIsChecked = "this file is open under another name too, and the text there is the one that is checked"

// addressed repeats what is said of each file under all its open names, in the form that the editor
// understands. It takes back the diagnostics under a name that is no longer in use.
func (s *server) addressed(notifications map[topic]any) map[topic]any {
	all := map[topic]any{}
	for about, params := range notifications {
		names := s.namesOf(about.path)
		if len(names) == 0 {
			names = []document{{uri: s.uriOf(about.path)}}
		}
		for _, d := range names {
			about.name = d.uri
			all[about] = s.addressTo(d, params)
		}
	}
	for earlier := range s.published {
		successor := topic{method: publishDiagnostics, path: earlier.path, name: s.uriOf(earlier.path)}
		if earlier.method == publishDiagnostics && all[successor] != nil && all[earlier] == nil {
			s.withdraw(all, earlier)
		}
	}
	return all
}

// withdraw leaves alone a name that a link has taken to another file, whose diagnostics replace the old ones.
func (s *server) withdraw(notifications map[topic]any, earlier topic) {
	if s.indexOf(earlier.name) >= 0 && pathOf(earlier.name) != earlier.path {
		delete(s.published, earlier)
		return
	}
	notifications[earlier] = &protocol.PublishDiagnosticsParams{URI: earlier.name, Diagnostics: []protocol.Diagnostic{}}
}

// addressTo takes a document without a buffer for a file that is not open.
func (s *server) addressTo(d document, params any) any {
	differs := d.buffer != nil && !s.isChecked(d)
	switch params := params.(type) {
	case status:
		params.URI = string(d.uri)
		if differs {
			return status{URI: params.URI, State: notChecked.String(), Detail: otherTextIsChecked}
		}
		return params
	case *protocol.PublishDiagnosticsParams:
		return s.diagnosticsFor(d, params, differs)
	}
	return params
}

func (s *server) diagnosticsFor(
	d document, params *protocol.PublishDiagnosticsParams, differs bool,
) *protocol.PublishDiagnosticsParams {
	own := &protocol.PublishDiagnosticsParams{URI: d.uri, Diagnostics: slices.Clone(params.Diagnostics)}
	if d.buffer != nil {
		own.Version = protocol.NewOptional(d.version)
	}
	if differs {
		own.Diagnostics = []protocol.Diagnostic{{
			Range:    s.rangeOf(d.buffer.Line(0)),
			Severity: protocol.DiagnosticSeverityWarning,
			Code:     protocol.String(finding.NotChecked),
			Source:   protocol.NewOptional("masklint"),
			Message:  protocol.String(otherTextIsChecked),
		}}
	}
	for i := range own.Diagnostics {
		diagnostic := &own.Diagnostics[i]
		diagnostic.RelatedInformation = slices.Clone(diagnostic.RelatedInformation)
		for k, related := range diagnostic.RelatedInformation {
			if related.Location.URI == params.URI {
				diagnostic.RelatedInformation[k].Location.URI = d.uri
			}
		}
		s.adaptDiagnostic(diagnostic)
	}
	return own
}

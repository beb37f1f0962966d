package lsp

import (
	"context"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"
)

const publishDiagnostics = "textDocument/publishDiagnostics"

// notifications returns what the editor should know now, by method and file.
func (s *server) notifications() (all map[[2]string]any, refreshes []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	analysed := s.analysed.Swap(false)
	state := s.session.State()
	if s.client == nil {
		return nil, nil
	}
	all = map[[2]string]any{}
	byPath := s.diagnostics(state)
	add := func(path string) {
		params := &protocol.PublishDiagnosticsParams{URI: s.uriOf(path), Diagnostics: append([]protocol.Diagnostic{}, byPath[path]...)}
		d, open := s.documents[path]
		if open {
			params.Version = protocol.NewOptional(d.version)
		}
		// No diagnostics would look like a verdict, so they wait for one.
		if analysed && (len(params.Diagnostics) > 0 || !state.Busy || s.published[[2]string{publishDiagnostics, path}] != "") {
			all[[2]string{publishDiagnostics, path}] = params
		}
		if open && s.client.option("status") {
			all[[2]string{"masklint/status", path}] = s.status(state, path)
		}
	}
	for path := range byPath {
		add(path)
	}
	for path := range s.documents {
		add(path)
	}
	for key := range s.published {
		if _, open := s.documents[key[1]]; key[0] == publishDiagnostics {
			add(key[1])
		} else if !open {
			delete(s.published, key)
		}
	}
	if !state.Busy && s.client.Capabilities.Workspace.CodeLens.RefreshSupport {
		refreshes = append(refreshes, "workspace/codeLens/refresh")
	}
	if s.client.Capabilities.Workspace.InlayHint.RefreshSupport && !state.Busy {
		refreshes = append(refreshes, "workspace/inlayHint/refresh")
	}
	return all, refreshes
}

// publish sends each notification that has changed, if only in its version.
func (s *server) publish(ctx context.Context) {
	all, refreshes := s.notifications()
	for key, params := range all {
		encoded, err := protocol.Marshal(params)
		if err == nil && string(encoded) != s.published[key] {
			s.published[key] = string(encoded)
			err = s.conn.Notify(ctx, key[0], jsonrpc2.RawMessage(encoded))
		}
		if err != nil {
			s.log.Warn("not sent", zap.Strings("notification", key[:]), zap.Error(err))
		}
	}
	for _, method := range refreshes {
		go func() { _, _ = s.conn.Call(ctx, method, nil, nil) }() // at worst, the editor shows an old hint
	}
}

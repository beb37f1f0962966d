package lsp

import (
	"context"
	"slices"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"masklint/incremental"
	"masklint/internal/present/finding"
)

const (
	publishDiagnostics = "textDocument/publishDiagnostics"
	publishStatus      = "masklint/status"
)

// pendingMark starts the message of a finding that awaits its new verdict.
const pendingMark = "(checking again) "

func markPending(f *finding.Finding, message string) string {
	if f.Pending {
		return pendingMark + message
	}
	return message
}

// topic is what a notification is about. Each replaces the last one on its topic.
type topic struct {
	method, path string
	// name is one of the file's. It is set by addressed.
	name uri.URI
}

// update is what the editor should know now.
type update struct {
	notifications map[topic]any
	// refreshes are the requests that have the editor ask again.
	refreshes []string
}

func (s *server) gatherUpdate() update {
	s.mu.Lock()
	defer s.mu.Unlock()
	// A state that is published after this sets the flag again.
	analysed := s.analysed.Swap(false)
	state := s.session.State()
	if s.client == nil {
		return update{}
	}
	notifications := map[topic]any{}
	// A keystroke changes only the status, until its analysis has something to show.
	if analysed {
		s.addDiagnostics(notifications, state)
	}
	if s.client.option("status") {
		for path := range s.documents {
			notifications[topic{method: publishStatus, path: path}] = s.status(state, path)
		}
	}
	s.forgetClosedStatuses()
	return update{notifications: s.addressed(notifications), refreshes: s.refreshes(state)}
}

// addDiagnostics covers each file that has some, is open, or had some.
func (s *server) addDiagnostics(notifications map[topic]any, state *incremental.State) {
	byPath := s.diagnostics(state)
	paths := map[string]bool{}
	for path := range byPath {
		paths[path] = true
	}
	for path := range s.documents {
		paths[path] = true
	}
	for earlier := range s.published {
		if earlier.method == publishDiagnostics {
			paths[earlier.path] = true
		}
	}
	for path := range paths {
		about := topic{method: publishDiagnostics, path: path, name: s.uriOf(path)}
		// No diagnostics would look like a verdict, so they wait for one.
		if len(byPath[path]) == 0 && state.Busy && s.published[about] == "" {
			continue
		}
		params := &protocol.PublishDiagnosticsParams{
			URI:         s.uriOf(path),
			Diagnostics: append([]protocol.Diagnostic{}, byPath[path]...),
		}
		notifications[about] = params
	}
}

// forgetClosedStatuses has a file's status sent anew when it is opened again.
func (s *server) forgetClosedStatuses() {
	for earlier := range s.published {
		isNamed := func(d document) bool { return d.uri == earlier.name }
		if earlier.method == publishStatus && !slices.ContainsFunc(s.namesOf(earlier.path), isNamed) {
			delete(s.published, earlier)
		}
	}
}

func (s *server) refreshes(state *incremental.State) (methods []string) {
	if state.Busy {
		return nil
	}
	supported := s.client.Capabilities.Workspace
	if supported.CodeLens.RefreshSupport {
		methods = append(methods, "workspace/codeLens/refresh")
	}
	if supported.InlayHint.RefreshSupport {
		methods = append(methods, "workspace/inlayHint/refresh")
	}
	return methods
}

// publishChanges publishes after each signal, until ctx ends.
func (s *server) publishChanges(ctx context.Context) {
	for {
		select {
		case <-s.changed:
			s.publish(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (s *server) publish(ctx context.Context) {
	latest := s.gatherUpdate()
	for about, params := range latest.notifications {
		err := s.notify(ctx, about, params)
		if err != nil {
			s.log.Warn("not sent", zap.Strings("notification", []string{about.method, about.path}), zap.Error(err))
		}
	}
	for _, method := range latest.refreshes {
		go func() { _, _ = s.conn.Call(ctx, method, nil, nil) }() // at worst, the editor shows an old hint
	}
}

// notify sends a notification if it has changed, if only in its version.
func (s *server) notify(ctx context.Context, about topic, params any) error {
	encoded, err := protocol.Marshal(params)
	if err != nil || string(encoded) == s.published[about] {
		return err
	}
	s.published[about] = string(encoded)
	return s.conn.Notify(ctx, about.method, jsonrpc2.RawMessage(encoded))
}

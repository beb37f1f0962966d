// Package lsp is the language server: it turns the protocol into edits, and findings into
// diagnostics and hovers.
package lsp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	"masklint/incremental"
	"masklint/rtlmap"
)

type server struct {
	conn      jsonrpc2.Conn
	log       *zap.Logger
	workspace *incremental.Workspace
	session   *incremental.Session
	lifetime  context.Context
	exit      context.CancelCauseFunc
	changed   chan struct{}

	showsProgress atomic.Bool
	// analysed is set when there is more to publish than that an edit is being checked.
	analysed atomic.Bool

	// mu is held across an edit, so that a document's version and the session's buffer always agree.
	mu        sync.Mutex
	documents map[string]document // by canonical path
	folders   []string
	// uncovered marks the files that last had a module without a target.
	uncovered map[string]bool
	// client is nil until the editor has said initialize.
	client                *initializeParams
	encoding              rtlmap.Encoding
	showsProved, shutDown bool

	// published holds the last notification of each kind for each file. Only the publisher uses it.
	published map[[2]string]string
}

// ErrNoShutdown is how Serve ends if the editor says exit without shutdown, for which the protocol
// asks for exit status 1.
var ErrNoShutdown = errors.New("exit without shutdown")

// Serve runs until the editor says exit or goes away. The workspace stays the caller's, and
// config is as for its sessions.
func Serve(ctx context.Context, stream io.ReadWriteCloser, workspace *incremental.Workspace, config string, log *zap.Logger) error {
	ctx, exit := context.WithCancelCause(ctx)
	defer exit(nil)
	s := &server{conn: jsonrpc2.NewConn(newStream(stream)), log: log, workspace: workspace, lifetime: ctx, exit: exit,
		changed: make(chan struct{}, 1), documents: map[string]document{}, uncovered: map[string]bool{}, published: map[[2]string]string{}}
	watcher := incremental.NewWatcher(func(err error) { log.Warn("the disk is polled, since it cannot be watched", zap.Error(err)) })
	defer watcher.Close()
	s.session = workspace.NewSession(config, watcher, func(*incremental.State) { s.signalAnalysis() })
	defer s.session.Close()
	go func() {
		for watcher.Wait(ctx) == nil {
			s.session.Refresh()
		}
	}()
	s.conn.Go(ctx, s.handle)
	go s.showProgress(ctx)
	// An editor that has stopped reading blocks the publisher, and must not keep the server alive.
	go func() {
		for {
			select {
			case <-s.changed:
				s.publish(ctx)
			case <-ctx.Done():
				return
			}
		}
	}()
	select {
	case <-s.conn.Done():
	case <-ctx.Done():
	}
	switch cause := context.Cause(ctx); {
	case errors.Is(cause, ErrNoShutdown):
		return cause
	case cause != nil:
		return nil
	}
	return s.conn.Err()
}

func (s *server) signalAnalysis() {
	s.analysed.Store(true)
	s.signalChange()
}

func (s *server) signalChange() {
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

func (s *server) show(kind protocol.MessageType, message string) {
	if err := s.conn.Notify(s.lifetime, "window/showMessage", object{"type": kind, "message": "masklint: " + message}); err != nil {
		s.log.Warn(message, zap.Error(err))
	}
}

func (s *server) handle(_ context.Context, request *jsonrpc2.Request) (any, error) {
	result, err := s.dispatch(request)
	if err != nil && !errors.Is(err, jsonrpc2.ErrMethodNotFound) {
		s.log.Warn("message refused", zap.String("method", request.Method()), zap.Error(err))
	}
	// An error for a notification would end the connection.
	if !request.IsCall() {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	encoded, err := protocol.Marshal(result)
	return jsonrpc2.RawMessage(encoded), err
}

func with[P any](request *jsonrpc2.Request, handle func(*P) any) (any, error) {
	var params P
	if err := protocol.Unmarshal(request.Params(), &params); err != nil {
		return nil, jsonrpc2.NewError(jsonrpc2.InvalidParams, err.Error())
	}
	result := handle(&params)
	if err, failed := result.(error); failed {
		return nil, err
	}
	return result, nil
}

func (s *server) dispatch(request *jsonrpc2.Request) (result any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	s.mu.Lock()
	defer s.mu.Unlock()
	switch method := request.Method(); {
	case method == "exit":
		s.exit(map[bool]error{false: ErrNoShutdown}[s.shutDown])
		return nil, nil
	case s.shutDown, s.client != nil && method == "initialize":
		return nil, jsonrpc2.ErrInvalidRequest
	case s.client == nil && method != "initialize":
		return nil, jsonrpc2.NewError(jsonrpc2.Code(protocol.ErrorCodesServerNotInitialized), "the server is not initialized")
	}
	switch request.Method() {
	case "initialize":
		return with(request, s.initialize)
	case "shutdown":
		s.shutDown = true
	case "workspace/didChangeWorkspaceFolders":
		return with(request, s.didChangeFolders)
	case "workspace/executeCommand":
		return with(request, s.executeCommand)
	case "textDocument/didOpen":
		return with(request, s.didOpen)
	case "textDocument/didChange":
		return with(request, s.didChange)
	case "textDocument/didSave":
		s.session.Refresh()
	case "textDocument/didClose":
		return with(request, s.didClose)
	case "textDocument/hover":
		return with(request, s.hover)
	case "textDocument/inlayHint":
		return with(request, s.inlayHint)
	case "textDocument/codeLens":
		return with(request, s.codeLens)
	case "textDocument/codeAction":
		return with(request, s.codeAction)
	default:
		return nil, jsonrpc2.ErrMethodNotFound
	}
	return nil, nil
}

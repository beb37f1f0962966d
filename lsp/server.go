// Package lsp is the language server: it turns the protocol into edits, and findings into
// diagnostics and hovers.
package lsp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"masklint/incremental"
	"masklint/internal/source"
	"masklint/rtlmap"
)

type server struct {
	conn     jsonrpc2.Conn
	log      *zap.Logger
	session  *incremental.Session
	encoding rtlmap.Encoding
	exit     func()
	shutDown bool
	changed  chan struct{}

	showsProgress atomic.Bool

	// mu is held across an edit, so that a document's version and the session's buffer always agree.
	mu        sync.Mutex
	documents map[string]document // by canonical path
	// published holds the last diagnostics sent for each file. Only the publisher uses it.
	published map[string]string
}

type document struct {
	uri     uri.URI
	version int32
}

// Serve runs until the editor says exit or goes away. The workspace stays the caller's, and
// config is as for its sessions.
func Serve(ctx context.Context, stream io.ReadWriteCloser, workspace *incremental.Workspace, config string, log *zap.Logger) error {
	ctx, exit := context.WithCancel(ctx)
	defer exit()
	s := &server{conn: jsonrpc2.NewConn(jsonrpc2.NewStream(stream)), log: log, exit: exit,
		changed: make(chan struct{}, 1), documents: map[string]document{}, published: map[string]string{}}
	warn := func(err error) { log.Warn("changes on disk may be missed until the next edit or save", zap.Error(err)) }
	watcher, err := incremental.NewWatcher(warn)
	s.session = workspace.NewSession(config, watcher, func(*incremental.State) {
		select {
		case s.changed <- struct{}{}:
		default:
		}
	})
	defer s.session.Close()
	if err != nil {
		warn(err)
	} else {
		defer watcher.Close()
		go func() {
			for watcher.Wait(ctx) == nil {
				s.session.Refresh()
			}
		}()
	}
	s.conn.Go(ctx, s.handle)
	go s.showProgress(ctx)
	for {
		select {
		case <-s.changed:
			s.publish(ctx)
		case <-s.conn.Done():
			return s.conn.Err()
		case <-ctx.Done():
			return nil
		}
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
	return handle(&params), nil
}

func (s *server) dispatch(request *jsonrpc2.Request) (result any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.shutDown && request.Method() != "exit" {
		return nil, jsonrpc2.ErrInvalidRequest
	}
	switch request.Method() {
	case "initialize":
		return with(request, s.initialize)
	case "shutdown":
		s.shutDown = true
	case "exit":
		s.exit()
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
	default:
		return nil, jsonrpc2.ErrMethodNotFound
	}
	return nil, nil
}

// initializeParams is the part of the request that is used. Older editors send other parts in
// forms that the full type refuses.
type initializeParams struct {
	Capabilities struct {
		General struct {
			PositionEncodings []string `json:"positionEncodings"`
		} `json:"general"`
		Window struct {
			WorkDoneProgress bool `json:"workDoneProgress"`
		} `json:"window"`
	} `json:"capabilities"`
}

func (s *server) initialize(params *initializeParams) any {
	s.showsProgress.Store(params.Capabilities.Window.WorkDoneProgress)
	encoding := protocol.PositionEncodingKindUTF16
	if slices.Contains(params.Capabilities.General.PositionEncodings, "utf-8") {
		s.encoding, encoding = rtlmap.UTF8, protocol.PositionEncodingKindUTF8
	}
	return &protocol.InitializeResult{
		ServerInfo: protocol.ServerInfo{Name: "masklint"},
		Capabilities: protocol.ServerCapabilities{
			PositionEncoding: encoding,
			HoverProvider:    protocol.Boolean(true),
			TextDocumentSync: &protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindIncremental), Save: protocol.Boolean(true)},
		},
	}
}

func pathOf(u uri.URI) string { return source.Canonical(u.FsPath()) }

func (s *server) didOpen(params *protocol.DidOpenTextDocumentParams) any {
	if d := params.TextDocument; d.URI.IsFile() {
		path := pathOf(d.URI)
		s.documents[path] = document{d.URI, d.Version}
		s.session.Edit(path, source.NewFile(path, d.Text))
	}
	return nil
}

func (s *server) didChange(params *protocol.DidChangeTextDocumentParams) any {
	path := pathOf(params.TextDocument.URI)
	file := s.session.State().Buffers[path]
	if file == nil {
		return nil
	}
	for _, change := range params.ContentChanges {
		switch change := change.(type) {
		case *protocol.TextDocumentContentChangePartial:
			span := file.Span(s.offset(file, change.Range.Start), s.offset(file, change.Range.End))
			file = source.NewFile(path, file.Text[:span.Start]+change.Text+file.Text[span.End:])
		case *protocol.TextDocumentContentChangeWholeDocument:
			file = source.NewFile(path, change.Text)
		}
	}
	s.documents[path] = document{params.TextDocument.URI, params.TextDocument.Version}
	s.session.Edit(path, file)
	return nil
}

func (s *server) didClose(params *protocol.DidCloseTextDocumentParams) any {
	path := pathOf(params.TextDocument.URI)
	delete(s.documents, path)
	s.session.Edit(path, nil)
	return nil
}

func (s *server) offset(file *source.File, p protocol.Position) int {
	return s.encoding.Offset(file, int(p.Line), int(p.Character))
}

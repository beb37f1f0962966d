// Package lsp is the language server: it turns the protocol into edits, and findings into
// diagnostics and hovers.
package lsp

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"masklint/incremental"
	"masklint/rtlmap"
)

// object is a JSON object, for a message that is plainer without the protocol's types.
type object = map[string]any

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
	documents map[string]document // the leading ones, by canonical path
	opened    []document          // all of them; a later one leads
	folders   []folder
	// uncovered marks the files that last had a module without a target.
	uncovered map[string]bool
	// client is nil until the editor has said initialize.
	client                *initializeParams
	encoding              rtlmap.Encoding
	showsProved, shutDown bool

	// pages holds the link to each rule that was asked for, or "" if it has none.
	pages map[string]uri.URI

	// published holds the last notification of each kind for each file. Only the publisher uses it.
	published map[topic]string
}

// ErrNoShutdown is how Serve ends if the editor says exit without shutdown, for which the protocol
// asks for exit status 1.
var ErrNoShutdown = errors.New("exit without shutdown")

// Serve runs until the editor says exit or goes away. The workspace stays the caller's, and
// config is as for its sessions.
func Serve(
	ctx context.Context, stream io.ReadWriteCloser, workspace *incremental.Workspace, config string, log *zap.Logger,
) error {
	ctx, exit := context.WithCancelCause(ctx)
	defer exit(nil)
	s := &server{
		conn:      jsonrpc2.NewConn(newStream(stream)),
		log:       log,
		workspace: workspace,
		lifetime:  ctx,
		exit:      exit,
		changed:   make(chan struct{}, 1),
		documents: map[string]document{},
		uncovered: map[string]bool{},
		pages:     map[string]uri.URI{},
		published: map[topic]string{},
	}
	watcher := incremental.NewWatcher(func(err error) {
		log.Warn("the disk is polled, since it cannot be watched", zap.Error(err))
	})
	defer watcher.Close()
	s.session = workspace.NewSession(config, watcher, func(*incremental.State) { s.signalAnalysis() })
	defer s.session.Close()
	go s.followDisk(ctx, watcher)
	s.conn.Go(ctx, s.handle)
	go s.showProgress(ctx)
	go s.listTargets(ctx)
	// An editor that has stopped reading blocks the publisher, and must not keep the server alive.
	go s.publishChanges(ctx)
	return s.awaitEnd(ctx)
}

func (s *server) followDisk(ctx context.Context, watcher *incremental.Watcher) {
	for {
		err := watcher.Wait(ctx)
		if err != nil {
			return
		}
		s.diskChanged()
	}
}

func (s *server) awaitEnd(ctx context.Context) error {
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
	err := s.conn.Notify(s.lifetime, "window/showMessage", object{"type": kind, "message": "masklint: " + message})
	if err != nil {
		s.log.Warn(message, zap.Error(err))
	}
}

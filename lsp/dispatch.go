package lsp

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/zap"
)

// longAnswer is a handler's result that is worked out without the lock, while further messages are read.
type longAnswer func() (any, error)

func (a longAnswer) await(ctx context.Context) (_ any, err error) {
	defer recoverError(&err)
	jsonrpc2.Async(ctx)
	return a()
}

func recoverError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}

func (s *server) handle(ctx context.Context, request *jsonrpc2.Request) (any, error) {
	// The request's bytes are the connection's again once it reads on.
	method, isCall := strings.Clone(request.Method()), request.IsCall()
	result, err := s.dispatch(request)
	if answer, isLong := result.(longAnswer); isLong && isCall {
		result, err = answer.await(ctx)
	}
	if err != nil && !errors.Is(err, jsonrpc2.ErrMethodNotFound) {
		s.log.Warn("message refused", zap.String("method", method), zap.Error(err))
	}
	// An error for a notification would end the connection.
	if !isCall {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	encoded, err := protocol.Marshal(result)
	return jsonrpc2.RawMessage(encoded), err
}

// with decodes a request's parameters for a handler, which returns its result or an error.
func with[P any](request *jsonrpc2.Request, handle func(*P) any) (any, error) {
	var params P
	err := protocol.Unmarshal(request.Params(), &params)
	if err != nil {
		return nil, jsonrpc2.NewError(jsonrpc2.InvalidParams, err.Error())
	}
	result := handle(&params)
	if err, failed := result.(error); failed {
		return nil, err
	}
	return result, nil
}

// withName also gives the handler the document's name, as the editor spells it.
func withName[P any](request *jsonrpc2.Request, handle func(uri.URI, *P) any) (any, error) {
	return with(request, func(params *P) any { return handle(nameIn(request), params) })
}

type requestHandler func(*jsonrpc2.Request) (any, error)

func handler[P any](handle func(*P) any) requestHandler {
	return func(request *jsonrpc2.Request) (any, error) { return with(request, handle) }
}

// answer takes a question about a document. Of a text that is not checked it says nothing.
func (s *server) answer(request *jsonrpc2.Request, nothing any, handle requestHandler) (any, error) {
	if !s.turnTo(nameIn(request)) {
		return nothing, nil
	}
	return handle(request)
}

func (s *server) dispatch(request *jsonrpc2.Request) (result any, err error) {
	defer recoverError(&err)
	s.mu.Lock()
	defer s.mu.Unlock()
	switch method := request.Method(); {
	case method == "exit" && s.shutDown:
		s.exit(nil)
		return nil, nil
	case method == "exit":
		s.exit(ErrNoShutdown)
		return nil, nil
	case s.shutDown, s.client != nil && method == "initialize":
		return nil, jsonrpc2.ErrInvalidRequest
	case s.client == nil && method != "initialize":
		code := jsonrpc2.Code(protocol.ErrorCodesServerNotInitialized)
		return nil, jsonrpc2.NewError(code, "the server is not initialized")
	}
	return s.route(request)
}

func (s *server) route(request *jsonrpc2.Request) (any, error) {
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
		return withName(request, s.didOpen)
	case "textDocument/didChange":
		return withName(request, s.didChange)
	case "textDocument/didSave":
		s.session.Refresh()
	case "textDocument/didClose":
		return withName(request, s.didClose)
	case "textDocument/hover":
		return s.answer(request, nil, handler(s.adaptedHover))
	case "textDocument/inlayHint":
		return s.answer(request, []any{}, handler(s.inlayHint))
	case "textDocument/codeLens":
		return s.answer(request, []any{}, handler(s.codeLens))
	case "textDocument/codeAction":
		return s.answer(request, []any{}, handler(s.adaptedActions))
	case "masklint/map":
		return with(request, s.drawMap)
	default:
		return nil, jsonrpc2.ErrMethodNotFound
	}
	return nil, nil
}

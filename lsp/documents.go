package lsp

import (
	"path/filepath"
	"slices"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"masklint/internal/source"
)

type document struct {
	uri     uri.URI
	version int32
}

// pathOf is "" for another scheme, under which an editor may show an old version of the same path.
func pathOf(u uri.URI) string {
	if !u.IsFile() {
		return ""
	}
	return source.Canonical(u.FsPath())
}

func (s *server) didOpen(params *protocol.DidOpenTextDocumentParams) any {
	if d := params.TextDocument; d.URI.IsFile() {
		path := pathOf(d.URI)
		s.documents[path] = document{d.URI, d.Version}
		s.session.Edit(path, source.NewFile(path, d.Text))
		s.signalChange()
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
			span := s.span(file, change.Range)
			file = source.NewFile(path, file.Text[:span.Start]+change.Text+file.Text[span.End:])
		case *protocol.TextDocumentContentChangeWholeDocument:
			file = source.NewFile(path, change.Text)
		}
	}
	s.documents[path] = document{params.TextDocument.URI, params.TextDocument.Version}
	s.session.Edit(path, file)
	s.signalChange()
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

func (s *server) span(file *source.File, r protocol.Range) source.Span {
	return file.Span(s.offset(file, r.Start), s.offset(file, r.End))
}

func (s *server) didChangeFolders(params *protocol.DidChangeWorkspaceFoldersParams) any {
	for _, folder := range params.Event.Removed {
		s.folders = slices.DeleteFunc(s.folders, func(dir string) bool { return dir == pathOf(folder.URI) })
	}
	for _, folder := range params.Event.Added {
		s.folders = append(s.folders, pathOf(folder.URI))
	}
	return nil
}

// rootOf is where a file's first configuration belongs: in its innermost workspace folder, or beside it.
func (s *server) rootOf(path string) (root string) {
	for _, dir := range s.folders {
		if source.Within(path, dir) && len(dir) > len(root) {
			root = dir
		}
	}
	if root == "" {
		return filepath.Dir(path)
	}
	return root
}

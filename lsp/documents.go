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

// followLinks moves each open document whose name has come to mean another file, as its editor will
// save it there.
func (s *server) followLinks() {
	type move struct {
		document
		buffer *source.File
	}
	var moves []move
	buffers := s.session.State().Buffers
	for old, d := range s.documents {
		if path := pathOf(d.uri); path != old {
			moves = append(moves, move{document: d, buffer: source.NewFile(path, buffers[old].Text)})
			delete(s.documents, old)
			s.session.Edit(old, nil)
		}
	}
	// All leave before any arrives, since two may have changed places.
	for _, m := range moves {
		s.documents[m.buffer.Path] = m.document
		s.session.Edit(m.buffer.Path, m.buffer)
	}
}

// documentPath is pathOf for a document that is open, even if no watcher has told of a changed link yet.
func (s *server) documentPath(u uri.URI) string {
	path := pathOf(u)
	if s.documents[path].uri != u {
		s.followLinks()
	}
	return path
}

func (s *server) diskChanged() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.followLinks()
	s.session.Refresh()
}

func (s *server) didOpen(params *protocol.DidOpenTextDocumentParams) any {
	if d := params.TextDocument; d.URI.IsFile() {
		path := pathOf(d.URI)
		s.documents[path] = document{uri: d.URI, version: d.Version}
		s.session.Edit(path, source.NewFile(path, d.Text))
		s.signalChange()
	}
	return nil
}

func (s *server) didChange(params *protocol.DidChangeTextDocumentParams) any {
	path := s.documentPath(params.TextDocument.URI)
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
	s.documents[path] = document{uri: params.TextDocument.URI, version: params.TextDocument.Version}
	s.session.Edit(path, file)
	s.signalChange()
	return nil
}

func (s *server) didClose(params *protocol.DidCloseTextDocumentParams) any {
	path := s.documentPath(params.TextDocument.URI)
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

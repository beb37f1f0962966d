package lsp

import (
	"slices"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"masklint/internal/source"
)

// document is a file as the editor has it open under one name. Links can give a file several names, each
// with a text of its own. The one that was opened or edited last leads: its text is the one that is checked.
type document struct {
	uri     uri.URI
	version int32
	// buffer has the canonical path.
	buffer *source.File
}

// indexOf finds an open document, by another spelling of its URI if need be. It is -1 if there is none.
func (s *server) indexOf(name uri.URI) int {
	if at := slices.IndexFunc(s.opened, func(d document) bool { return d.uri == name }); at >= 0 {
		return at
	}
	respelt := func(name uri.URI) uri.URI {
		parsed, _ := uri.Parse(string(name)) // that of an open document parses
		return parsed
	}
	return slices.IndexFunc(s.opened, func(d document) bool { return respelt(d.uri) == respelt(name) })
}

// namesOf returns the documents of one file.
func (s *server) namesOf(path string) []document {
	return slices.DeleteFunc(slices.Clone(s.opened), func(d document) bool { return d.buffer.Path != path })
}

// isChecked reports whether a document has the text that the verdicts are about.
func (s *server) isChecked(d document) bool {
	return s.documents[d.buffer.Path].buffer.Text == d.buffer.Text
}

// elect gives the session the text of each file's leading document. One whose name has come to mean another
// file moves to that, as its editor will save it there.
func (s *server) elect() {
	before := s.documents
	s.documents = map[string]document{}
	for i, d := range s.opened {
		if path := pathOf(d.uri); path != d.buffer.Path {
			s.opened[i].buffer = source.NewFile(path, d.buffer.Text)
		}
		s.documents[s.opened[i].buffer.Path] = s.opened[i]
	}
	for path := range before {
		if _, open := s.documents[path]; !open {
			s.session.Edit(path, nil)
		}
	}
	for path, d := range s.documents {
		if d.buffer != before[path].buffer {
			s.session.Edit(path, d.buffer)
		}
	}
}

// lead puts a document last, in place of any that had its name.
func (s *server) lead(d document) {
	s.opened = slices.DeleteFunc(s.opened, func(other document) bool { return other.uri == d.uri })
	s.opened = append(s.opened, d)
}

func (s *server) diskChanged() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.elect()
	s.session.Refresh()
}

func (s *server) didOpen(name uri.URI, params *protocol.DidOpenTextDocumentParams) any {
	if path := pathOf(name); path != "" {
		opened := params.TextDocument
		s.lead(document{uri: name, version: opened.Version, buffer: source.NewFile(path, opened.Text)})
		s.elect()
		s.signalChange()
	}
	return nil
}

func (s *server) didChange(name uri.URI, params *protocol.DidChangeTextDocumentParams) any {
	at := s.indexOf(name)
	if at < 0 {
		return nil
	}
	d := s.opened[at]
	for _, change := range params.ContentChanges {
		file := d.buffer
		switch change := change.(type) {
		case *protocol.TextDocumentContentChangePartial:
			span := s.span(file, change.Range)
			d.buffer = source.NewFile(file.Path, file.Text[:span.Start]+change.Text+file.Text[span.End:])
		case *protocol.TextDocumentContentChangeWholeDocument:
			d.buffer = source.NewFile(file.Path, change.Text)
		}
	}
	d.version = params.TextDocument.Version
	s.lead(d)
	s.elect()
	s.signalChange()
	return nil
}

func (s *server) didClose(name uri.URI, _ *protocol.DidCloseTextDocumentParams) any {
	if at := s.indexOf(name); at >= 0 {
		s.opened = slices.Delete(s.opened, at, at+1)
		s.elect()
		s.signalAnalysis()
	}
	return nil
}

// turnTo has a question answered under the name that it uses. It fails if that name's text is not checked.
func (s *server) turnTo(name uri.URI) (answerable bool) {
	at := s.indexOf(name)
	if at < 0 {
		return true
	}
	d := s.opened[at]
	if !s.isChecked(d) {
		return false
	}
	d.buffer = s.documents[d.buffer.Path].buffer
	s.lead(d)
	s.documents[d.buffer.Path] = d
	return true
}

func (s *server) offset(file *source.File, p protocol.Position) int {
	return s.encoding.Offset(file, int(p.Line), int(p.Character))
}

func (s *server) span(file *source.File, r protocol.Range) source.Span {
	return file.Span(s.offset(file, r.Start), s.offset(file, r.End))
}

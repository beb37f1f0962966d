package lsp

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/uri"

	"masklint/internal/source"
)

// An editor knows a file by the very URI that it sent. The protocol's library respells each that it reads,
// so those that the server answers under are read as text, and converted without being parsed.

// folder is a workspace folder, with its canonical path.
type folder struct {
	uri  uri.URI
	path string
}

// folderName is a workspace folder as the editor spells it.
type folderName struct {
	URI string `json:"uri"`
}

type foldersChange struct {
	Event struct {
		Added   []folderName `json:"added"`
		Removed []folderName `json:"removed"`
	} `json:"event"`
}

// nameIn returns the document that a request is about, as the editor spells it.
func nameIn(request *jsonrpc2.Request) uri.URI {
	var params struct{ TextDocument struct{ URI string } }
	_ = json.Unmarshal(request.Params(), &params) // the request's handler reports what is malformed
	return uri.URI(params.TextDocument.URI)
}

// pathOf is "" for another scheme, under which an editor may show an old version of the same path.
func pathOf(name uri.URI) string {
	parsed, err := uri.Parse(string(name))
	if err != nil || name == "" || !strings.EqualFold(parsed.Scheme(), "file") {
		return ""
	}
	parts := uri.Components{Scheme: "file", Authority: parsed.Authority(), Path: parsed.Path()}
	if parts.Authority == "localhost" {
		parts.Authority = ""
	}
	local, err := uri.From(parts)
	if err != nil {
		return ""
	}
	return source.Canonical(local.FsPath())
}

// uriOf is the name under which the editor has a file open, or else the one that its workspace folder gives it.
func (s *server) uriOf(path string) uri.URI {
	if d, open := s.documents[path]; open {
		return d.uri
	}
	home, inside := s.folderOf(path)
	if !inside {
		return uri.File(path)
	}
	below := strings.TrimPrefix(string(uri.File(path)), strings.TrimSuffix(string(uri.File(home.path)), "/"))
	return uri.URI(strings.TrimSuffix(string(home.uri), "/") + below)
}

func (s *server) addFolders(names []folderName) {
	for _, name := range names {
		if path := pathOf(uri.URI(name.URI)); path != "" {
			s.folders = append(s.folders, folder{uri: uri.URI(name.URI), path: path})
		}
	}
}

func (s *server) didChangeFolders(params *foldersChange) any {
	for _, name := range params.Event.Removed {
		s.folders = slices.DeleteFunc(s.folders, func(f folder) bool { return f.path == pathOf(uri.URI(name.URI)) })
	}
	s.addFolders(params.Event.Added)
	return nil
}

// folderOf returns the innermost workspace folder that holds a file.
func (s *server) folderOf(path string) (home folder, inside bool) {
	for _, f := range s.folders {
		if source.Within(path, f.path) && len(f.path) > len(home.path) {
			home = f
		}
	}
	return home, home.path != ""
}

// rootOf is where a file's first configuration belongs: in its workspace folder, or beside it.
func (s *server) rootOf(path string) string {
	if home, inside := s.folderOf(path); inside {
		return home.path
	}
	return filepath.Dir(path)
}

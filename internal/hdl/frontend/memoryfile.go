package frontend

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"masklint/internal/hdl/respell"
	"masklint/internal/source"
)

// memoryFiles holds the files that a stage's calls of $readmemh and $readmemb read.
type memoryFiles struct {
	copies map[position][]respell.Copy
	// staged holds the text of each copy by its name. It goes into the job, and so into the cache's key.
	staged   map[string]string
	paths    []string
	warnings []*source.Error
}

var unsupplied = regexp.MustCompile(`(?s)^failed to open file '` + respell.Unsupplied + `(.*)'$`)

// supply copies the file that the front end has asked for.
func (m *memoryFiles) supply(r *reading, f fault) error {
	name := unsupplied.FindStringSubmatch(f.Message)[1]
	call, found := f.piece.tokens().MemoryCallAt(f.token)
	at := f.piece.positionOf(call)
	if !found || slices.ContainsFunc(m.copies[at], func(c respell.Copy) bool { return c.Name == name }) {
		return nil
	}
	file, err := m.find(r, name, f.piece.file.Origin(call).Span())
	if err != nil {
		return err
	}
	words, err := memoryWords(file, wordForms[f.piece.file.Outline.Text(call)])
	if err != nil {
		return err
	}
	if m.copies == nil {
		m.copies = map[position][]respell.Copy{}
		m.staged = map[string]string{}
	}
	staged := fmt.Sprint("memory", len(m.staged))
	m.copies[at] = append(m.copies[at], respell.Copy{Name: name, Staged: staged})
	m.staged[staged] = words
	m.paths = append(m.paths, file.Path)
	return nil
}

// find looks where simulators do, in the working folder, and then where synthesis tools do.
func (m *memoryFiles) find(r *reading, name string, call source.Span) (*source.File, error) {
	if name == "" {
		return nil, source.Errorf(call, "the name of this memory's file is empty")
	}
	var first *source.File
	dirs := slices.Concat([]string{r.listing.WorkingDir, filepath.Dir(call.File.Path)}, r.listing.IncludeDirs)
	for _, dir := range dirs {
		file, err := r.files.Read(source.Resolve(dir, name))
		switch {
		case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		case err != nil && first == nil:
			return nil, source.Errorf(call, "%v", err)
		case first == nil:
			first = file
		case err == nil && file.Text != first.Text:
			message := fmt.Sprintf("%s is read, but another tool may read %s, which differs", first.Path, file.Path)
			m.warnings = append(m.warnings, &source.Error{Span: call, Message: message})
		}
	}
	if first == nil {
		return nil, source.Errorf(call,
			"%q is neither beside the configuration, nor beside this file, nor in an include folder", name)
	}
	return first, nil
}

var (
	memoryToken = regexp.MustCompile(`(?s)//[^\r\n]*|/\*.*?\*/|@?[^\s/@]+|\S`)
	wordForms   = map[string]*regexp.Regexp{
		"$readmemh": regexp.MustCompile(`^[0-9a-fA-FxXzZ][0-9a-fA-FxXzZ_]*$`),
		"$readmemb": regexp.MustCompile(`^[01xXzZ][01xXzZ_]*$`),
	}
	memoryAddress = regexp.MustCompile(`^@0*[0-9a-fA-F]{1,7}$`)
)

// memoryWords returns a file without comments, and with a line for each address. The front end passes over
// letters that are no digits, and stops at the memory's end only for the rest of a line.
func memoryWords(file *source.File, word *regexp.Regexp) (string, error) {
	var words strings.Builder
	for _, match := range memoryToken.FindAllStringIndex(file.Text, -1) {
		at := file.Span(match[0], match[1])
		switch token := at.Text(); {
		case strings.HasPrefix(token, "//"), strings.HasPrefix(token, "/*"):
		case word.MatchString(token):
			words.WriteString(" " + token)
		case memoryAddress.MatchString(token):
			words.WriteString("\n" + token)
		default:
			return "", source.Errorf(at, "%.40q is neither a memory's word in the call's base nor an address such as @10", token)
		}
	}
	return words.String() + "\n", nil
}

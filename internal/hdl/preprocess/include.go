package preprocess

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"syscall"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// headerName is what an `include asks for.
type headerName struct {
	// beside is the folder of the including file, or "" for a name in angle brackets.
	beside string
	name   string
}

// header is the outcome of a search: an outline or a failure.
type header struct {
	outline *svscan.Outline
	failure string
	doubt   string
}

func (r *run) include(directive token) {
	at, name, ok := r.readHeaderName()
	if !ok {
		r.fail(directive, Local, "`include needs the name of a file, in quotes")
		return
	}
	h := r.compilation.findHeader(name)
	r.text.inputs.headers[name] = h
	if h.outline == nil {
		r.fail(at, Local, "%s", h.failure)
		return
	}
	if r.file.depth >= maxDepth {
		r.abandon(at, "includes are nested more than %d deep here; a file may include itself", maxDepth)
		return
	}
	_, repeated := r.fileIndex[h.outline]
	if repeated && !r.spend(at, tokenCost*(len(h.outline.Tokens)+1)) {
		return
	}
	r.refer(at, Reference{Sources: []string{h.outline.File.Path}, doubt: h.doubt})
	r.enter(&openFile{
		outline:  h.outline,
		index:    r.indexOf(h.outline),
		depth:    r.file.depth + 1,
		hidden:   r.region != nil,
		borrowed: directive.borrowed || at.borrowed,
	})
}

// peekChosen is peekExpanded, but also follows the conditionals by which a macro chooses a name.
func (r *run) peekChosen() token {
	for {
		switch t := r.peek(); {
		case t.kind == endOfFile:
			return t
		case r.skipping(), expandsToText(t), isConditional(t) && t.at.fromMacro:
			r.step(r.next())
		default:
			return t
		}
	}
}

func (r *run) readHeaderName() (at token, name headerName, ok bool) {
	at = r.peekChosen()
	if at.kind == svscan.String {
		r.next()
		return at, headerName{beside: filepath.Dir(r.file.outline.File.Path), name: at.text[1 : len(at.text)-1]}, true
	}
	if at.text != "<" {
		return at, name, false
	}
	r.next()
	for r.peek().gap < continued {
		t := r.next()
		if t.text == ">" {
			return at, name, true
		}
		name.name += t.text
	}
	return at, name, false
}

func (c *Compilation) findHeader(name headerName) header {
	h, known := c.headers[name]
	if !known {
		h = c.search(name)
		c.headers[name] = h
	}
	return h
}

// search looks beside the including file, then in the include folders, then in the working folder. Tools
// agree on the order of the include folders, but not on whether the other places come before them.
func (c *Compilation) search(name headerName) header {
	var file *source.File
	var err error
	if name.beside != "" {
		file, err = c.firstIn([]string{name.beside}, name.name)
	}
	listed, listedErr := c.firstIn(c.settings.IncludeDirs, name.name)
	if file == nil && err == nil {
		file, err = listed, listedErr
	}
	working, workingErr := c.inWorkingDir(name.name)
	if file == nil && err == nil {
		file, err = working, workingErr
	}
	switch {
	case err != nil:
		return header{failure: err.Error()}
	case file == nil:
		return header{failure: fmt.Sprintf("%q is neither beside this file nor in an include folder", name.name)}
	}
	h := header{outline: c.preprocessor.outline(file)}
	if working != nil && working.Text != file.Text {
		h.doubt = fmt.Sprintf("%s is included, but a simulator may take %s, which differs", file.Path, working.Path)
	}
	if listed != nil && listed.Text != file.Text {
		h.doubt = fmt.Sprintf("%s is included, but an include folder holds %s, which differs", file.Path, listed.Path)
	}
	return h
}

func (c *Compilation) inWorkingDir(name string) (*source.File, error) {
	if c.settings.WorkingDir == "" {
		return nil, nil
	}
	return c.firstIn([]string{c.settings.WorkingDir}, name)
}

// firstIn returns neither a file nor an error if no folder has the name.
func (c *Compilation) firstIn(dirs []string, name string) (*source.File, error) {
	for _, dir := range dirs {
		file, err := c.files.Read(source.Resolve(dir, name))
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
			return file, err
		}
	}
	return nil, nil
}

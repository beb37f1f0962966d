// Package preprocess is the preprocessor of IEEE 1800. It reads files as one compilation unit, in
// their listed order, and gives each file's text without macros, directives or comments.
//
// An error does not stop it. It is recorded at its place in the text, so that a reader can tell
// whether the part that it needs is whole.
package preprocess

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Settings are what a command line would give.
type Settings struct {
	// Defines holds the text of each macro that is defined at the start, beside the predefined ones.
	Defines map[string]string
	// Undefined names predefined macros that are to be left out.
	Undefined   []string
	IncludeDirs []string
	// WorkingDir is where a simulator would be started. Headers are looked for there last.
	WorkingDir string
}

// Compilation is a compilation unit, as far as it has been read. It is not safe for concurrent use.
type Compilation struct {
	// Texts holds the files in the order of reading.
	Texts []*Text

	preprocessor *Preprocessor
	files        source.FS
	settings     Settings
	settingsKey  string
	initial      map[string]binding
	headers      map[headerName]header
	// later is nil while nothing may be taken from later files.
	later *lenders

	macros map[string]binding
	modes  Modes
	// loss describes the first error so far. Any error may have cost a definition.
	loss string
}

// Compile reads files in order. It fails only if one cannot be read: that one might set any macro.
func (p *Preprocessor) Compile(files source.FS, paths []string, settings Settings) (*Compilation, error) {
	c := &Compilation{
		preprocessor: p,
		files:        files,
		settings:     settings,
		settingsKey:  fmt.Sprintf("%q %q", settings.Defines, settings.Undefined),
		initial:      initialMacros(settings),
		headers:      map[headerName]header{},
	}
	outlines, err := c.open(paths)
	if err != nil {
		return nil, err
	}
	c.readAll(outlines)
	later := newLenders(c.Texts)
	if later.needed() {
		c.later = later
		c.readAll(outlines)
	}
	return c, nil
}

// open passes over a file that is listed again.
func (c *Compilation) open(paths []string) (outlines []*svscan.Outline, err error) {
	seen := map[string]bool{}
	for _, path := range paths {
		if seen[path] {
			continue
		}
		seen[path] = true
		file, readErr := c.files.Read(path)
		if readErr != nil {
			err = errors.Join(err, readErr)
			continue
		}
		outlines = append(outlines, c.preprocessor.outline(file))
	}
	return outlines, err
}

func (c *Compilation) readAll(outlines []*svscan.Outline) {
	c.Texts = nil
	c.macros = maps.Clone(c.initial)
	c.modes = Modes{}
	c.loss = ""
	for _, outline := range outlines {
		c.Append(c.preprocessor.expand(c, outline))
	}
}

// Fork returns a copy to which files can be appended. Several goroutines may fork one compilation,
// as long as none extends it.
func (c *Compilation) Fork() *Compilation {
	fork := *c
	fork.Texts = slices.Clone(c.Texts)
	fork.headers = maps.Clone(c.headers)
	fork.macros = maps.Clone(c.macros)
	if c.later != nil {
		fork.later = newLenders(c.later.texts)
	}
	return &fork
}

// Try returns the text that a file would have if it were read next.
func (c *Compilation) Try(file *source.File) *Text {
	return c.preprocessor.expand(c, c.preprocessor.outline(file))
}

// Append makes the text that Try has just returned a part of the compilation unit.
func (c *Compilation) Append(text *Text) {
	c.Texts = append(c.Texts, text)
	maps.Copy(c.macros, text.sets)
	c.modes = text.ModesAt(len(text.Tokens))
	if c.loss == "" {
		c.loss = text.loss()
	}
}

package preprocess

import (
	"slices"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

const (
	rememberedFiles = 1 << 14
	// variantsPerFile leaves room for a file as it reads with and without the macros of later files.
	variantsPerFile = 3
)

// Preprocessor remembers what it has expanded. It is safe for concurrent use.
type Preprocessor struct {
	outline func(*source.File) *svscan.Outline

	// mu is held while a file is expanded, so that targets that are read together share the work.
	mu       sync.Mutex
	texts    *lru.Cache[textKey, []*Text]
	expanded int
}

type textKey struct{ path, settings string }

// New returns a preprocessor. It takes two files for the same if outline returns one pointer for them.
func New(outline func(*source.File) *svscan.Outline) *Preprocessor {
	texts, _ := lru.New[textKey, []*Text](rememberedFiles) // fails only for a size below 1
	return &Preprocessor{outline: outline, texts: texts}
}

// inputs holds every answer that an expansion got from outside its file. The expansion is a function
// of the file, the settings and these answers, so it stands wherever they are the same.
type inputs struct {
	modes   Modes
	macros  map[string]binding
	loans   map[string]loan
	headers map[headerName]header
	// loss and macroCount are nil unless they were asked for.
	loss       *string
	macroCount *int
}

func (in *inputs) holdIn(c *Compilation) bool {
	if in.modes != c.modes || in.loss != nil && *in.loss != c.loss {
		return false
	}
	if in.macroCount != nil && *in.macroCount != len(c.macros) {
		return false
	}
	for name, was := range in.macros {
		if !was.equal(c.macros[name]) {
			return false
		}
	}
	for name, was := range in.loans {
		if !was.equal(c.borrow(name)) {
			return false
		}
	}
	for name, was := range in.headers {
		if was != c.findHeader(name) {
			return false
		}
	}
	return true
}

// expand returns the text of the file that comes next in a compilation.
func (p *Preprocessor) expand(c *Compilation, file *svscan.Outline) *Text {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := textKey{path: file.File.Path, settings: c.settingsKey}
	variants, _ := p.texts.Get(key)
	if len(variants) > 0 && variants[0].Listed != file {
		variants = nil
	}
	for _, text := range variants {
		if text.inputs.holdIn(c) {
			return text
		}
	}
	text := expandFile(c, file)
	p.expanded++
	p.texts.Add(key, slices.Concat([]*Text{text}, variants[:min(len(variants), variantsPerFile-1)]))
	return text
}

// Expanded is the number of times that a file had to be expanded.
func (p *Preprocessor) Expanded() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.expanded
}

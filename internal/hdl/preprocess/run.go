package preprocess

import (
	"fmt"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// run is the expansion of one listed file. It asks its compilation only through methods that note
// the answer in text.inputs.
type run struct {
	input
	compilation *Compilation
	text        *Text
	out         output

	conditionals []conditional
	// region is nil outside a translate_off region.
	region *region
	modes  Modes
	// fileIndex gives the place of each file in text.files.
	fileIndex map[*svscan.Outline]int32
	// spent counts the bytes that macros and repeated headers have added.
	spent int
	// nesting counts the directives and strings that are being read within each other.
	nesting int
}

// These bound the work on one listed file.
const (
	maxDepth     = 200
	maxExpansion = 16 << 20
	maxProblems  = 1 << 12
)

func expandFile(c *Compilation, file *svscan.Outline) *Text {
	text := &Text{Listed: file, sets: map[string]binding{}, defaults: map[string]binding{}}
	text.inputs = inputs{
		modes:   c.modes,
		macros:  map[string]binding{},
		loans:   map[string]loan{},
		headers: map[headerName]header{},
	}
	r := &run{compilation: c, text: text, modes: c.modes, fileIndex: map[*svscan.Outline]int32{}}
	r.out.tokens = make([]svscan.Token, 0, len(file.Tokens))
	r.out.text.Grow(len(file.File.Text))
	r.enter(&openFile{outline: file, index: r.indexOf(file)})
	for r.file != nil {
		r.step(r.next())
		r.copyPlainTokens()
	}
	text.Outline = r.out.outline()
	text.origins = r.out.origins
	text.Declarations = text.Loose()
	return text
}

func (r *run) indexOf(file *svscan.Outline) int32 {
	index, known := r.fileIndex[file]
	if !known {
		index = int32(len(r.text.files))
		r.fileIndex[file] = index
		r.text.files = append(r.text.files, file)
	}
	return index
}

func (r *run) step(t token) {
	switch {
	case t.kind == endOfFile:
		r.endFile()
	case t.kind == svscan.Unclosed && strings.HasPrefix(t.text, "/*"):
		r.fail(t, Widespread, "this comment is not closed")
	case r.skipping():
		r.skip(t)
	case t.kind == svscan.Directive:
		r.directive(t)
	case t.kind == svscan.Define:
		r.openDefinition(t)
	case t.kind == svscan.PragmaOff, t.kind == svscan.PragmaOn:
		r.pragma(t)
	case t.kind == svscan.Encrypted:
		r.failEncrypted(t)
	case t.kind == svscan.Unclosed:
		r.fail(t, Local, "this string is not closed")
	default:
		r.emit(t)
	}
}

// copyPlainTokens emits the tokens that follow in the open file, as long as step would do no more than that. Most of
// any text goes this way, several times as fast.
func (r *run) copyPlainTokens() {
	f := r.file
	if f == nil || r.frames[len(r.frames)-1].file != f || r.carry != adjacent || r.region != nil || r.skipping() {
		return
	}
	// What touches the text of a macro may be pasted to it.
	if r.out.last.at != (origin{file: f.index, token: f.next - 1}) || len(r.out.tokens) == 0 {
		return
	}
	first := int(f.next)
	end := first
	for end < len(f.outline.Tokens) && isWordNumberOrSign(f.outline.Tokens[end].Kind()) {
		end++
	}
	r.out.copy(f, first, end)
	f.next = int32(end)
}

func isWordNumberOrSign(kind svscan.Kind) bool {
	return kind == svscan.Word || kind == svscan.Number || kind == svscan.Punct
}

func (r *run) emit(t token) {
	if r.region != nil {
		return
	}
	if r.out.opensComment(t) {
		r.fail(t, Local, "a comment that is pasted together from arguments is not supported")
		return
	}
	r.out.write(t)
}

func (r *run) endFile() {
	if r.region != nil && (r.region.file == r.file || r.file.includer == nil) {
		start := r.region.start
		r.closeRegion()
		r.fail(start, Widespread, "no translate_on ends this region in its file")
	}
	if r.file.includer == nil && len(r.conditionals) > 0 {
		start := r.conditionals[0].start
		r.fail(start, Widespread, "this %s has no `endif", start.text)
	}
	r.leave()
}

func (r *run) span(t token) source.Span { return r.text.resolve(t.at).Span() }

// fail records a problem, unless synthesis would not see it.
func (r *run) fail(t token, harm Harm, format string, args ...any) {
	if r.region == nil {
		r.record(t, harm, fmt.Sprintf(format, args...))
	}
}

func (r *run) record(t token, harm Harm, message string) {
	r.widen(space)
	if len(r.text.Problems) > maxProblems {
		return
	}
	if len(r.text.Problems) == maxProblems {
		harm = Widespread
	}
	at := r.span(t)
	at.End = min(at.End, at.File.Line(at.File.LineOf(at.Start)).End)
	problem := Problem{Error: &source.Error{Span: at, Message: message}, Before: len(r.out.tokens), Harm: harm}
	r.text.Problems = append(r.text.Problems, problem)
}

func (r *run) failEncrypted(t token) {
	r.fail(t, Encrypted, "this text is encrypted, so its logic cannot be checked")
}

// abandon gives up the macros and headers that are being read, with the conditionals that they opened.
func (r *run) abandon(t token, format string, args ...any) {
	r.record(t, Local, fmt.Sprintf(format, args...))
	r.unwind()
	for len(r.conditionals) > 0 {
		start := r.conditionals[len(r.conditionals)-1].start.at
		if start.file == 0 && !start.fromMacro {
			break
		}
		r.conditionals = r.conditionals[:len(r.conditionals)-1]
	}
}

// spend charges added text to the file, and reports whether it may be added.
func (r *run) spend(t token, bytes int) bool {
	r.spent += bytes
	if r.spent > maxExpansion {
		r.abandon(t, "macros and includes add more than %d MiB to this file", maxExpansion>>20)
	}
	return r.spent <= maxExpansion
}

// refer notes that the text depends on something here.
func (r *run) refer(t token, reference Reference) {
	if r.region != nil {
		return
	}
	reference.at = t.at
	reference.Before = len(r.out.tokens)
	r.text.References = append(r.text.References, reference)
}

package preprocess

import (
	"path/filepath"
	"strconv"
	"strings"

	"masklint/internal/hdl/svscan"
)

// stringify reads up to the closing `" and puts one string in the place of it all.
func (r *run) stringify(open token) {
	var content strings.Builder
	for {
		t := r.next()
		if t.kind == svscan.Directive && t.text != svscan.Quote && t.text != svscan.EscapedQuote {
			if !expandsToText(t) {
				r.fail(t, Widespread, "%s within %s is not supported", t.text, svscan.Quote)
				return
			}
			r.expand(t)
			continue
		}
		if t.kind == endOfFile {
			r.fail(open, Widespread, "this %s is not closed", svscan.Quote)
			return
		}
		if t.gap >= space {
			content.WriteString(strings.Repeat(" ", max(int(t.blanks), 1)))
		}
		// A quote from a deeper macro starts a string of its own, which is not supported within one.
		if t.text == svscan.Quote {
			r.finishString(open, content.String(), t.depth <= open.depth)
			return
		}
		content.WriteString(withinString(t))
	}
}

func withinString(t token) string {
	switch {
	case t.text == svscan.EscapedQuote, t.text == `"`:
		return `\"`
	case t.kind == svscan.String:
		return `\"` + t.text[1:len(t.text)-1] + `\"`
	}
	return t.text
}

func (r *run) finishString(open token, content string, closed bool) {
	literal := `"` + content + `"`
	kind, end := svscan.Next(literal, 0)
	if !closed || kind != svscan.String || end != len(literal) {
		r.fail(open, Local, "the text between %s and %[1]s does not make one string", svscan.Quote)
		return
	}
	r.replaceWith(open, svscan.String, literal)
}

var stringEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\015`)

// expandPlace gives `__FILE__ or `__LINE__. The file comes without its folder, so that a design is
// the same wherever it is checked out.
func (r *run) expandPlace(use token) {
	at := r.span(use)
	if use.name() == lineMacro {
		r.replaceWith(use, svscan.Number, strconv.Itoa(at.File.LineOf(at.Start)+1))
		return
	}
	r.replaceWith(use, svscan.String, `"`+stringEscapes.Replace(filepath.Base(at.File.Path))+`"`)
}

func (r *run) replaceWith(use token, kind svscan.Kind, text string) {
	r.replace(use, []token{place(token{text: text, kind: kind}, use)})
}

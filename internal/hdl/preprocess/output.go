package preprocess

import (
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// output collects expanded text. The front end must find the same tokens in it, and no directive or comment.
type output struct {
	text    strings.Builder
	tokens  []svscan.Token
	origins origins
	last    token
}

func (out *output) write(t token) {
	if out.extends(t) {
		out.text.WriteString(t.text)
		last := len(out.tokens) - 1
		out.tokens[last] = svscan.NewToken(out.tokens[last].Kind(), out.tokens[last].Start(), out.text.Len())
		pasted := out.origins.of(last)
		pasted.fromMacro = true
		out.origins.set(last, pasted)
		return
	}
	out.text.WriteString(out.separator(t))
	start := out.text.Len()
	out.text.WriteString(t.text)
	out.origins.set(len(out.tokens), t.at)
	out.tokens = append(out.tokens, svscan.NewToken(t.kind, start, out.text.Len()))
	out.last = t
}

// copy writes words, numbers and signs of a file, from first up to end, after the token that they follow there.
func (out *output) copy(f *openFile, first, end int) {
	tokens := f.outline.Tokens
	for i := first; i < end; i++ {
		out.text.WriteString(f.outline.ShortGap(i))
		start := out.text.Len()
		out.text.WriteString(f.outline.Text(i))
		out.tokens = append(out.tokens, svscan.NewToken(tokens[i].Kind(), start, out.text.Len()))
	}
	last := end - 1
	out.last = token{text: f.outline.Text(last), kind: tokens[last].Kind(), at: origin{file: f.index, token: int32(last)}}
}

// extends reports whether a token becomes part of the identifier before it.
func (out *output) extends(t token) bool {
	if out.last.kind != svscan.Word {
		return false
	}
	if out.afterEscaped() {
		return t.gap == pasted && (t.kind == svscan.Punct || t.continuesWord())
	}
	return t.gap < space && t.continuesWord()
}

func (out *output) afterEscaped() bool {
	return out.last.kind == svscan.Word && out.last.text[0] == '\\'
}

func (out *output) separator(t token) string {
	switch {
	case len(out.tokens) == 0:
		return ""
	case t.gap >= continued:
		return "\n"
	case t.gap == space, out.afterEscaped(), t.kind == svscan.String:
		return " "
	case t.gap == boundary && t.kind == svscan.Punct && out.last.kind == svscan.Punct:
		// Only a paste makes one operator of two: "a-`NEGATIVE" holds no decrement.
		return " "
	}
	return ""
}

// opensComment reports whether writing a token would start one.
func (out *output) opensComment(t token) bool {
	return out.last.text == "/" && (t.text == "/" || t.text == "*") && out.separator(t) == ""
}

func (out *output) outline() *svscan.Outline {
	return svscan.FromTokens(&source.File{Text: out.text.String()}, out.tokens)
}

package preprocess

import (
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// output collects expanded text. The front end must find the same tokens in it, and no directive or comment.
type output struct {
	text    []byte
	tokens  []svscan.Token
	origins []origin
	last    token
}

func (out *output) write(t token) {
	if out.extends(t) {
		out.text = append(out.text, t.text...)
		out.tokens[len(out.tokens)-1].End = int32(len(out.text))
		out.origins[len(out.origins)-1].fromMacro = true
		return
	}
	out.text = append(out.text, out.separator(t)...)
	start := len(out.text)
	out.text = append(out.text, t.text...)
	out.tokens = append(out.tokens, svscan.Token{Kind: t.kind, Start: int32(start), End: int32(len(out.text))})
	out.origins = append(out.origins, t.at)
	out.last = t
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
	return svscan.FromTokens(&source.File{Text: string(out.text)}, out.tokens)
}

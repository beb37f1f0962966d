package preprocess

import "masklint/internal/hdl/svscan"

// input is a stack of open files and of macros' texts, read as one stream of tokens.
type input struct {
	frames []frame
	// file is the innermost open file.
	file *openFile
	// carry is the gap that vanished text leaves before the next token.
	carry gap
}

// frame holds either a file or tokens.
type frame struct {
	file   *openFile
	tokens []token
	// after is the gap that follows the tokens.
	after gap
}

type openFile struct {
	outline  *svscan.Outline
	includer *openFile
	// index is its place in Text.files, and next the token to be read.
	index, next int32
	depth       int
	// hidden marks a header that is included within a translate_off region.
	hidden   bool
	borrowed bool
}

// next returns a token. It does not leave a file, so no directive or argument list reaches beyond one.
func (in *input) next() token {
	for {
		top := &in.frames[len(in.frames)-1]
		var t token
		switch {
		case top.file != nil:
			t = top.file.read()
		case len(top.tokens) > 0:
			t = top.tokens[0]
			top.tokens = top.tokens[1:]
		default:
			in.widen(top.after)
			in.frames = in.frames[:len(in.frames)-1]
			continue
		}
		if t.text == svscan.Paste {
			in.widen(max(t.gap, pasted))
			continue
		}
		t.gap = max(t.gap, in.carry)
		in.carry = adjacent
		return t
	}
}

// peek returns the next token, and leaves it to be read.
func (in *input) peek() token {
	t := in.next()
	if t.kind != endOfFile {
		in.push([]token{t}, adjacent)
	}
	return t
}

// restOfLine reads the tokens up to the next line break.
func (in *input) restOfLine() (tokens []token) {
	for in.peek().gap != newline {
		tokens = append(tokens, in.next())
	}
	return tokens
}

func (in *input) widen(g gap) { in.carry = max(in.carry, g) }

func (in *input) push(tokens []token, after gap) {
	in.frames = append(in.frames, frame{tokens: tokens, after: after})
}

func (in *input) enter(file *openFile) {
	file.includer = in.file
	in.file = file
	in.frames = append(in.frames, frame{file: file})
	in.widen(newline)
}

// leave closes the file whose end has been read.
func (in *input) leave() {
	in.file = in.file.includer
	in.frames = in.frames[:len(in.frames)-1]
	in.widen(newline)
}

// unwind drops all that lies above the listed file.
func (in *input) unwind() {
	in.frames = in.frames[:1]
	in.file = in.frames[0].file
	in.widen(space)
}

func (f *openFile) read() token {
	o := f.outline
	i := int(f.next)
	if i == len(o.Tokens) {
		return token{kind: endOfFile, gap: newline}
	}
	t := token{text: o.Text(i), kind: o.Tokens[i].Kind(), at: origin{file: f.index, token: f.next}, borrowed: f.borrowed}
	f.next++
	if i == 0 {
		return t
	}
	switch o.ShortGap(i) {
	case "\n":
		t.gap = newline
	case " ":
		t.gap = space
		t.blanks = width(len(o.Gap(i)))
	}
	return t
}

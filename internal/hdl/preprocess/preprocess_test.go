package preprocess_test

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
	"masklint/internal/testing/fuzzseed"
)

// folder holds texts by name, with @ for each tick. Those whose names end in .sv are listed, in order.
type folder map[string]string

func (f folder) Read(name string) (*source.File, error) {
	text, ok := f[strings.TrimPrefix(name, "/")]
	if !ok {
		return nil, fs.ErrNotExist
	}
	return source.NewFile(name, strings.ReplaceAll(text, "@", "`")), nil
}

func (folder) List(string) ([]source.Entry, error) { return nil, fs.ErrNotExist }
func (folder) Link(string) (string, bool)          { return "", false }
func (folder) Variable(string) (string, bool)      { return "", false }

func newPreprocessor() *preprocess.Preprocessor {
	outlines := map[string]*svscan.Outline{}
	return preprocess.New(func(file *source.File) *svscan.Outline {
		if known := outlines[file.Path]; known == nil || known.File.Text != file.Text {
			outlines[file.Path] = svscan.Scan(file)
		}
		return outlines[file.Path]
	})
}

func compile(t testing.TB, p *preprocess.Preprocessor, files folder) *preprocess.Compilation {
	t.Helper()
	var paths []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if path.Ext(name) == ".sv" {
			paths = append(paths, "/"+name)
		}
	}
	settings := preprocess.Settings{Defines: map[string]string{"GIVEN": "7"}, IncludeDirs: []string{"/inc"}}
	c, err := p.Compile(files, paths, settings)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// outcome is what became of the file m.sv.
type outcome struct {
	text, problems, warnings string
	sources                  []string
}

func expand(t testing.TB, p *preprocess.Preprocessor, files folder) (o outcome) {
	t.Helper()
	c := compile(t, p, files)
	text := c.Texts[slices.IndexFunc(c.Texts, func(x *preprocess.Text) bool { return x.Listed.File.Path == "/m.sv" })]
	o.text = strings.Join(strings.Fields(text.File.Text), " ")
	for _, problem := range text.Problems {
		o.problems += problem.Error.Error() + "\n"
	}
	var review preprocess.Review
	for i := range text.References {
		review.Add(text, i)
	}
	for _, warning := range review.Warnings(c) {
		o.warnings += warning.Error() + "\n"
	}
	o.sources = review.Sources()
	return o
}

const (
	off = "// synopsys translate_off\n"
	on  = "// synthesis translate_on\n"
)

var expansions = []struct{ text, want string }{
	{
		text: "@define D(x, y = 2, z =) [x y z]\n@D(1) @D(,,3) @D((a, b), {c, d})",
		want: "[1 2 ] [ 2 3] [ (a, b) {c, d} ]",
	},
	{text: "@define N() n\n@define S (x)\n@N() @S", want: "n (x)"},
	{text: "@define T(a, b) a + b\n@T(@T(1, 2), @T(3, 4))", want: "1 + 2 + 3 + 4"},
	{text: "@define S(x) \"x\" x // x\n@S(1)", want: `"x" 1`},
	{text: "@define M(x, y) @\"x: @\\@\"y@\\@\"@\"\n@M(left side, right)", want: `"left side: \"right\""`},
	{text: "@define U(x) @\"a//x\\n @GIVEN@\"\n@U(b)", want: `"a//b\n 7"`},
	{text: "@define P(a, b) a@@_@@b a@@b\n@P(x, y) @P(<, =) @P(x,)", want: "x_y xy <_= <= x_ x"},
	{text: "@define A_B 1\n@define C(x) @A_@@x\n@C(B)", want: "1"},
	{text: "@define A p\n@define C(x) @A@@x\n@C(q)", want: "pq"},
	{text: "@define E(x) \\a.@@x@@[0] ;\n@E(b)", want: `\a.b[0] ;`},
	{text: "@define NEGATIVE -1\n@define W 8\na-@NEGATIVE @W'd@W", want: "a- -1 8'd8"},
	{text: "@define PAIR 1, 2\n@define IN(a, b = 0) a+b\n@define OUT(x) @IN(x)\n@OUT(@PAIR)", want: "1+2"},
	{text: "@define MAKE(n, v) @define n@@_OF(x) v+x\n@MAKE(A, 1\n+2)\n@A_OF(3)", want: "1 +2+3"},
	{text: "@define X 1\n@define R(v) @undef X \\\n @define X 2 \\\n v\n@R(@X)", want: "2"},
	{text: "@define L a // one \\\n b /* two */ c\n@L", want: "a b c"},
	{text: "@define L a \\\r\n b\r\n@L c", want: "a b c"},
	{text: "@define C a /@@* b *@@/ c\n@C", want: "a c"},
	{text: "@ifdef NO @define X 1 @endif\nb", want: "b"},
	{
		text: "@ifdef NO\n@NOT_DEFINED @include \"no\"\n@ifdef GIVEN a @else b @endif\n@elsif GIVEN c @else d @endif",
		want: "c",
	},
	{text: "@ifdef (GIVEN && !NO) a @endif @ifdef (NO || (GIVEN -> NO)) b @elsif (NO <-> NEVER) c @endif", want: "a c"},
	{text: "@ifndef (GIVEN || NO && NO) a @else b @endif", want: "b"},
	{text: "@define A\n@undefineall\n@ifdef A a @endif @GIVEN @SYNTHESIS", want: "7 1"},
	{text: "@define A 1\n@resetall\n@A", want: "1"},
	{text: "@define HERE @__FILE__ @__LINE__\n\n@HERE", want: `"m.sv" 3`},
	{text: "@define H(n) @\"n.svh@\"\n@include @H(h)\n@include <h.svh>", want: "header header"},
	{text: "@timescale 1 ns / 10ps a\n@celldefine @pragma protect begin\nb\n@line 3 \"x\" 0\nc", want: "a b c"},
	{text: "a\n" + off + "b @NO @include \"no\"\n" + off + "c\n" + on + "d\n" + on + "e", want: "a d e"},
	{text: "a /* cadence synthesis_off */ b /*pragma translate_on*/ c", want: "a c"},
	{text: "a // not synopsys translate_off\nb // synopsys translate_offset\nc // translate_off\nd", want: "a b c d"},
	{text: "@ifdef NO\n" + off + "@endif\na\n@ifdef NO\n" + on + "@endif", want: "a"},
	{text: "@ifdef GIVEN\n" + off + "@endif\na\n@ifdef GIVEN\n" + on + "@endif b", want: "b"},
	{text: "@define A(x) x /* synopsys translate_off */ b /* synopsys translate_on */\n@A(a) c", want: "a c"},
	{text: off + "@include \"paired.svh\"\na\n" + on + "b", want: "b"},
	{text: off + "@define T\n@undef T\n" + on + "@ifdef T a @endif b", want: "b"},
}

func TestExpansion(t *testing.T) {
	for _, c := range expansions {
		got := expand(t, newPreprocessor(), folder{"m.sv": c.text, "inc/h.svh": "header", "paired.svh": off + on})
		if got.text != c.want || got.problems != "" || got.warnings != "" {
			t.Errorf("%q: got %+v, want %q", c.text, got, c.want)
		}
	}
}

// doubling defines macros of which the last expands to 2^40 copies of the first.
func doubling(first, pair string) string {
	text := "@define D0 " + first + "\n"
	for i := range 40 {
		text += fmt.Sprintf("@define D%d "+pair+"\n", i+1, i)
	}
	return text + "@D40"
}

var mistakes = []struct{ text, want string }{
	{text: "a\n @NO", want: "m.sv:2:2: macro NO is not defined"},
	{text: "@define A(x) x\n@A;", want: "m.sv:2:1: macro A needs arguments"},
	{text: "@define A(x) x\n@A(1, 2)", want: "m.sv:2:1: macro A is given too many"},
	{text: "@define A(x, y) x\n@A(1)", want: "m.sv:2:1: macro A needs a value for its argument y"},
	{text: "@define A(x) x\n@A(1", want: "m.sv:2:1: the arguments of macro A are not closed"},
	{text: "@define A(x y) x", want: "m.sv:1:1: the formal arguments"},
	{text: "@define\nA", want: "m.sv:1:1: `define needs the name"},
	{text: "@define ifdef 1", want: "m.sv:1:1: `define needs the name"},
	{text: "@define A @B\n@define B @A\n@A", want: "m.sv:3:1: macros are nested"},
	{text: "@define A(x) x(x)\n@A(@A)", want: "m.sv:2:4: macros"},
	{text: "@include \"m.sv\"\n@include \"m.sv\"", want: "m.sv:1:10: includes are nested"},
	{text: "\n@include \"no.svh\"", want: `m.sv:2:10: "no.svh" is neither`},
	{text: "@include no", want: "m.sv:1:1: `include needs"},
	{text: "@ifdef A", want: "m.sv:1:1: this `ifdef has no `endif"},
	{text: "@ifdef (A &) @endif", want: "m.sv:1:1: `ifdef needs"},
	{text: "@ifdef A @else @else @endif", want: "m.sv:1:16: this `else belongs"},
	{text: "@endif", want: "m.sv:1:1: this `endif belongs"},
	{text: "a\n" + off + "b", want: "m.sv:2:1: no translate_on"},
	{text: "@define A 1 " + off, want: "m.sv:1:1: a translate_off region must"},
	{text: off + "@ifdef NO\n" + on + "a\n" + off + "@endif\n" + on, want: "m.sv:3:1: tools differ"},
	{text: off + "@define A 1\n" + on + "@A", want: "m.sv:4:1: macro A is not defined: A is set at /m.sv:2:1"},
	{text: "a /* b", want: "m.sv:1:3: this comment"},
	{text: "@define S \"a\n@S \"", want: "m.sv:2:1: this string"},
	{text: "@define C(a, b) a@@b\n@C(/, *)", want: "a comment that is pasted"},
	{text: "@define Q @\"a\n@Q", want: "m.sv:2:1: this `\" is not closed"},
	{text: "@default_nettype logic", want: "m.sv:1:1: `default_nettype needs one of"},
	{text: "@timescale 2ns/1ps", want: "m.sv:1:1: `timescale needs"},
	{
		text: "a\n@pragma protect begin_protected\n/*\"\n@pragma protect end_protected\n",
		want: "m.sv:2:1: this text is encrypted",
	},
	{
		text: "// pragma protect begin_protected\nQU\n// pragma protect end_protected\n",
		want: "m.sv:1:1: this text is encrypted",
	},
	{text: "@protected\n@ifdef\n@endprotected", want: "m.sv:1:1: this text is encrypted"},
}

func TestMistakesHaveAPosition(t *testing.T) {
	for _, c := range mistakes {
		if got := expand(t, newPreprocessor(), folder{"m.sv": c.text}); !strings.Contains(got.problems, c.want) {
			t.Errorf("%q: got %q, want %q", c.text, got.problems, c.want)
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	const many = 100_000
	for name, text := range map[string]string{
		"tokens":    doubling("a", "@D%d @D%[2]d"),
		"nothing":   doubling("", "@D%d @D%[2]d"),
		"one word":  doubling("a", "@D%d@@@D%[2]d"),
		"arguments": "@define T(x) x x\n" + strings.Repeat("@T(", 40) + "a" + strings.Repeat(")", 40),
		"brackets":  "@ifdef " + strings.Repeat("(", many),
		"ticks":     strings.Repeat("@ ", many),
	} {
		if got := expand(t, newPreprocessor(), folder{"m.sv": text}); got.problems == "" {
			t.Errorf("%s: no problem is reported", name)
		}
	}
}

func TestWhatOtherFilesDo(t *testing.T) {
	const test = "@ifdef A yes @else no @endif"
	for name, c := range map[string]struct {
		files                  folder
		text, problem, warning string
	}{
		"a test borrows nothing": {files: folder{"m.sv": test, "z.sv": "@define A"}, text: "no"},
		"a use borrows": {
			files: folder{"m.sv": "@A", "y.sv": "@define A 1", "z.sv": "@define A  1"}, text: "1",
		},
		"a loan defines nothing": {
			files: folder{"m.sv": "@B " + test, "z.sv": "@define A\n@define B 1"},
			text:  "1 no", warning: "defined only later, at /z.sv:1:1",
		},
		"nor does a borrowed macro": {
			files: folder{"m.sv": "@SET\n@A " + test, "z.sv": "@define SET @define A 1"},
			text:  "1 no", warning: "by a macro of a later file",
		},
		"two lenders": {
			files: folder{"m.sv": "@A", "y.sv": "@define A 1", "z.sv": "@define A 2"},
			text:  "`A", problem: "at /y.sv:1:1 and at /z.sv:1:1",
		},
		"two defaults": {
			files: folder{"m.sv": "@A", "y.sv": "@define A 1", "z.sv": "@ifndef A\n@define A 2\n@endif"},
			text:  "`A", problem: "at /y.sv:1:1 and at /z.sv:2:1",
		},
		"a lost header": {
			files: folder{"a.sv": "@include \"no.svh\"", "m.sv": test},
			text:  "no", warning: "m.sv:1:1: A is taken as undefined, but an earlier error",
		},
		"a lost header, through a default": {
			files: folder{"a.sv": "@include \"no.svh\"\n@ifndef B\n@define B 1\n@endif", "m.sv": "@B"},
			text:  "1", warning: "B is taken as undefined",
		},
		"a lost header and a guard": {
			files: folder{"a.sv": "@include \"no.svh\"", "m.sv": "@ifndef G\n@define G\na\n@endif"}, text: "a",
		},
		"a later loss": {files: folder{"m.sv": test, "z.sv": "@include \"no.svh\""}, text: "no"},
		"a hidden definition": {
			files: folder{"a.sv": off + "@include \"a.svh\"\n" + on, "a.svh": "@define A", "m.sv": test},
			text:  "no", warning: "A is set at /a.svh:1:1 in a translate_off region",
		},
		"what a hidden definition decides": {
			files: folder{"a.sv": off + "@define B\n" + on + "@ifdef B\n@define A\n@endif", "m.sv": test},
			text:  "no", warning: "B is set at /a.sv:2:1",
		},
		"two headers": {
			files: folder{"m.sv": "@include \"h.svh\"", "h.svh": "a", "inc/h.svh": "b"},
			text:  "a", warning: "/inc/h.svh, which differs",
		},
		"an open conditional ends with its file": {
			files: folder{"a.sv": "@define A\n@ifdef NO", "m.sv": test}, text: "yes",
		},
	} {
		got := expand(t, newPreprocessor(), c.files)
		if got.text != c.text || !holds(got.problems, c.problem) || !holds(got.warnings, c.warning) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

// holds reports whether a text has a part, or is empty if the part is.
func holds(text, part string) bool { return strings.Contains(text, part) && (part != "" || text == "") }

func TestSourcesAreTheFilesThatDecided(t *testing.T) {
	got := expand(t, newPreprocessor(), folder{
		"a.sv": "@define A\n@define C", "b.sv": "@ifdef A\n@define B 1\n@endif", "c.sv": "@undef C",
		"d.sv": "@define D", "m.sv": "@B @ifdef C @endif",
	})
	if want := []string{"/a.sv", "/b.sv", "/c.sv"}; !slices.Equal(got.sources, want) {
		t.Errorf("got %q, want %q", got.sources, want)
	}
}

func TestAnEditExpandsOnlyWhatItChanged(t *testing.T) {
	files := folder{"a.sv": "@define A 1", "b.sv": "@include \"h.svh\"", "inc/h.svh": "h", "m.sv": "@A", "z.sv": "z"}
	p := newPreprocessor()
	for _, edit := range []struct {
		file, text string
		want       int
	}{
		{"z.sv", "z", 4},
		{"z.sv", "z", 0},
		{"b.sv", "b @include \"h.svh\"", 1},
		{"a.sv", "\n\n@define A 1\n@define SPARE", 1},
		{"a.sv", "@define A 2", 2},
		{"inc/h.svh", "i", 1},
		{"h.svh", "nearer", 1},
		{"z.sv", "@undefineall", 1},
		{"a.sv", "@define A 2\n@define MORE", 2},
	} {
		files[edit.file] = edit.text
		before := p.Expanded()
		compile(t, p, files)
		if got := p.Expanded() - before; got != edit.want {
			t.Errorf("%s as %q: expanded %d files, want %d", edit.file, edit.text, got, edit.want)
		}
	}
}

// FuzzExpand checks that what is remembered changes nothing, that every token has a place, and that a
// text without problems holds nothing that the front end would preprocess again.
func FuzzExpand(f *testing.F) {
	for _, c := range slices.Concat(expansions, mistakes) {
		if !strings.Contains(c.want, "nested") {
			f.Add(c.text)
		}
	}
	for chunk := range slices.Chunk(expansions, 4) {
		text := ""
		for _, c := range chunk {
			text += c.text + "\n"
		}
		fuzzseed.Add(f, text)
	}
	used := newPreprocessor()
	f.Fuzz(func(t *testing.T, text string) {
		files := folder{"a.sv": text, "m.sv": "@ifdef A @A @endif @X @include \"h.svh\"", "z.sv": text, "h.svh": "@L"}
		got, want := expand(t, used, files), expand(t, newPreprocessor(), files)
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("from memory %+v, afresh %+v", got, want)
		}
		for _, expanded := range compile(t, used, files).Texts {
			checkText(t, expanded)
		}
	})
}

func checkText(t *testing.T, text *preprocess.Text) {
	for i := range text.Tokens {
		if text.Origin(i).Span().Text() == "" {
			t.Errorf("token %d has no place", i)
		}
	}
	again, comments := svscan.Tokenize(text.File.Text)
	isPlain := func(k svscan.Kind) bool {
		return k == svscan.Punct || k == svscan.Word || k == svscan.Number || k == svscan.String
	}
	unplain := slices.ContainsFunc(again, func(token svscan.Token) bool { return !isPlain(token.Kind()) })
	if len(text.Problems) == 0 && (unplain || comments != nil) {
		t.Errorf("not plain: %q", text.File.Text)
	}
}

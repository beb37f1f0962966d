package terminal

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestUnsafeCharactersAreEscaped(t *testing.T) {
	for text, want := range map[string]string{
		`é😀 \plain "name"`:   `é😀 \plain "name"`,
		"t\x1b[32m":          `t\x1b[32m`,
		"a\nb: secure (":     `a\nb: secure (`,
		"\r\t\x00\x7f":       `\r\t\x00\x7f`,
		"\u009b\u0085":       `\u009b\u0085`,
		"\u202e\u2066\u061c": `\u202e\u2066\u061c`,
		"\u2028\u2029":       `\u2028\u2029`,
		"\x9b\xff\ufffd":     `\x9b\xff` + "\ufffd",
	} {
		if got := Line(text); got != want {
			t.Errorf("Line(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestEachFormKeepsItsLayout(t *testing.T) {
	const text = "\ta\x1b\u202e\nb"
	for _, c := range []struct{ got, want string }{
		{got: Text(text), want: "\ta\\x1b\\u202e\nb"},
		{got: Excerpt(text), want: "\ta   b"},
		{got: HTML(text), want: "\ta&#x1b;&#x202e;\nb"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func FuzzNothingUnsafeIsLeft(f *testing.F) {
	f.Add("a\x1b\x7f\u009b\u202e\\\"\n")
	f.Add("\xc2\xff")
	f.Fuzz(func(t *testing.T, text string) {
		encoded, err := json.Marshal(text)
		if err != nil {
			t.Fatal(err)
		}
		document := JSON(string(encoded))
		for _, safe := range []string{Line(text), document} {
			if !utf8.ValidString(safe) || strings.ContainsFunc(safe, isUnsafe) {
				t.Errorf("%q is left of %q", safe, text)
			}
		}
		var decoded string
		err = json.Unmarshal([]byte(document), &decoded)
		if err != nil || utf8.ValidString(text) && decoded != text {
			t.Errorf("%q came back as %q: %v", text, decoded, err)
		}
	})
}

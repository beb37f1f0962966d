package filelist

import (
	"regexp"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Definitions are the macros with which reading starts.
type Definitions struct {
	// Defines holds each macro's text.
	Defines map[string]string
	// Undefined names those that are taken away. They may be predefined ones.
	Undefined []string
}

// Define gives a macro its text, in place of any earlier one.
func (d *Definitions) Define(name string, text Value) error {
	if err := checkDefine(name, text); err != nil {
		return err
	}
	if d.Defines == nil {
		d.Defines = map[string]string{}
	}
	d.Defines[name] = text.Text
	d.Undefined = slices.DeleteFunc(d.Undefined, func(undefined string) bool { return undefined == name })
	return nil
}

// Undefine takes a macro away.
func (d *Definitions) Undefine(name string, at source.Span) error {
	if err := checkDefine(name, Value{At: at}); err != nil {
		return err
	}
	delete(d.Defines, name)
	d.Undefined = append(d.Undefined, name)
	return nil
}

func checkDefine(name string, text Value) error {
	oneLine := !strings.ContainsAny(text.Text, "\r\n") && !strings.HasSuffix(text.Text, `\`)
	if !svscan.IsIdentifier(name) || !oneLine {
		return source.Errorf(text.At, "define %q must be an identifier, with a value of one line", name)
	}
	return nil
}

// addDefine takes NAME=text. NAME alone is 1, and NAME= has no text.
func (l *lister) addDefine(define word) {
	name, text, hasText := strings.Cut(define.Text, "=")
	if !hasText {
		text = "1"
	}
	l.note(l.Define(name, Value{Text: l.macroText(name, define.with(text)), At: define.At}))
}

var (
	quotedValue = regexp.MustCompile(`^"([^"]*)"$`)
	fileName    = regexp.MustCompile(`^[\w ./\\:+-]*\.[A-Za-z]\w*$|^(?:\.{0,2}/[\w.-]+)+/?$`)
	expression  = regexp.MustCompile("^[-\\d]|[-+*/^&|~()<>=?'`\\[{]")
)

// macroText settles what quotes round a whole value mean: some tools keep them, and others drop them as
// a shell does. Only one reading makes sense for a file's name. For any other text the likelier one is taken.
func (l *lister) macroText(name string, value word) string {
	match := quotedValue.FindStringSubmatch(value.Text)
	switch {
	case match == nil:
		return unquoted(value.Text)
	case fileName.MatchString(match[1]):
		return value.Text
	case expression.MatchString(match[1]):
		l.warn(value.At, `tools differ on these quotes: %s is %s here; write \"%[2]s\" for a string`, name, match[1])
		return match[1]
	}
	l.warn(value.At, `tools differ on these quotes: %s is a string here; write \"%s\" to say so`, name, match[1])
	return value.Text
}

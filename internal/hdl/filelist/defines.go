package filelist

import (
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

package config

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Definitions are the macros with which reading starts.
type Definitions struct {
	// Defines holds each macro's text.
	Defines map[string]string
	// Undefined names those that are set to false. They may be predefined ones.
	Undefined []string
}

const badDefine = "define %q must be an identifier, with a value of one line"

// Definitions returns those of the table `defines` alone.
func (c *Config) Definitions() (Definitions, error) {
	d := Definitions{Defines: map[string]string{}}
	err := c.applyDefines(&d)
	return d, err
}

// applyDefines puts the table `defines` over what filelists gave.
func (c *Config) applyDefines(d *Definitions) error {
	for _, name := range slices.Sorted(maps.Keys(c.Sources.Defines)) {
		value, at := c.Sources.Defines[name], c.places.at("/sources/defines", name)
		text, ok := defineText(value)
		switch {
		case !ok:
			return source.Errorf(at, "the value of define %q is text, a number, true or false", name)
		case !validDefine(name, text):
			return source.Errorf(at, badDefine, name)
		case value == false:
			delete(d.Defines, name)
			d.Undefined = append(d.Undefined, name)
		default:
			d.Defines[name] = text
		}
	}
	return nil
}

func defineText(value any) (text string, ok bool) {
	switch v := value.(type) {
	case string:
		return v, true
	case bool:
		return "1", true
	case int64:
		return strconv.FormatInt(v, 10), true
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64), !math.IsInf(v, 0) && !math.IsNaN(v)
	}
	return "", false
}

func validDefine(name, text string) bool {
	return svscan.IsIdentifier(name) && !strings.ContainsAny(text, "\r\n") && !strings.HasSuffix(text, `\`)
}

// define takes one entry of +define+. NAME alone is 1, and NAME= has no text.
func (l *lister) define(entry string, at source.Span) {
	name, text, hasText := strings.Cut(entry, "=")
	if !hasText {
		text = "1"
	}
	if !validDefine(name, text) {
		l.fail(at, badDefine, name)
	}
	l.Defines[name] = text
}

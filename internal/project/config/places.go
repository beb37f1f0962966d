package config

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"masklint/internal/source"
)

// places maps a path such as /target/0/random/1 to where it stands.
type places map[string]source.Span

// at returns the place of a key, or of the nearest table round it.
func (p places) at(path string, key ...any) source.Span {
	for _, part := range key {
		path += fmt.Sprint("/", part)
	}
	for ; path != ""; path = path[:strings.LastIndex(path, "/")] {
		if span, ok := p[path]; ok {
			return span
		}
	}
	return p[""]
}

func index(file *source.File) places {
	p := places{"": file.Line(0)}
	span := func(n *unstable.Node) source.Span {
		return file.Span(int(n.Raw.Offset), int(n.Raw.Offset+n.Raw.Length))
	}
	var value func(path string, n *unstable.Node)
	value = func(path string, n *unstable.Node) {
		switch n.Kind {
		case unstable.KeyValue:
			for key := n.Key(); key.Next(); {
				path += "/" + string(key.Node().Data)
				p[path] = span(key.Node())
			}
			value(path, n.Value())
		case unstable.InlineTable:
			p[path] = span(n)
			for child := n.Children(); child.Next(); {
				value(path, child.Node())
			}
		case unstable.Array:
			for i, child := 0, n.Children(); child.Next(); i++ {
				value(fmt.Sprint(path, "/", i), child.Node())
			}
		case unstable.String:
			p[path] = span(n)
		}
	}
	var parser unstable.Parser
	parser.Reset([]byte(file.Text))
	table, lengths := "", map[string]int{}
	for parser.NextExpression() {
		n := parser.Expression()
		if n.Kind == unstable.KeyValue {
			value(table, n)
			continue
		}
		table = ""
		for key := n.Key(); key.Next(); {
			if table += "/" + string(key.Node().Data); n.Kind == unstable.ArrayTable && key.IsLast() {
				lengths[table]++
			}
			if lengths[table] > 0 {
				table = fmt.Sprint(table, "/", lengths[table]-1)
			}
			if key.IsLast() {
				p[table] = span(key.Node())
			}
		}
	}
	return p
}

func placeDecodeError(file *source.File, err error) error {
	at := func(e *toml.DecodeError) source.Span {
		row, column := e.Position()
		line := file.Line(row - 1)
		return file.Span(min(line.Start+column-1, line.End), line.End)
	}
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		var errs []error
		for i := range unknown.Errors {
			errs = append(errs, source.Errorf(at(&unknown.Errors[i]), "unknown key %s", strings.Join(unknown.Errors[i].Key(), ".")))
		}
		return errors.Join(errs...)
	}
	span := file.Line(0)
	if malformed, ok := errors.AsType[*toml.DecodeError](err); ok {
		// The library names only the first byte of a character.
		span = at(malformed)
		if found, size := utf8.DecodeRuneInString(span.Text()); size > 1 {
			return source.Errorf(span, "unexpected character %#U", found)
		}
	}
	return source.Errorf(span, "%s", strings.TrimPrefix(err.Error(), "toml: "))
}

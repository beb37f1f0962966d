package config

import (
	"errors"
	"fmt"
	"reflect"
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

// placer finds the places in a configuration's text.
type placer struct {
	file   *source.File
	places places
	// lengths holds, by path, how many tables each array of tables has so far.
	lengths map[string]int
}

func findPlaces(file *source.File) places {
	p := &placer{file: file, places: places{"": file.Line(0)}, lengths: map[string]int{}}
	var parser unstable.Parser
	parser.Reset([]byte(withoutMark(file)))
	table := ""
	for parser.NextExpression() {
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			p.noteValue(table, node)
		} else {
			table = p.noteHeader(node)
		}
	}
	return p.places
}

func (p *placer) note(path string, node *unstable.Node) {
	p.places[path] = p.file.Span(int(node.Raw.Offset), int(node.Raw.Offset+node.Raw.Length))
}

// noteHeader returns the path of the table that a header opens. Within it, an array of tables
// stands for its last table.
func (p *placer) noteHeader(header *unstable.Node) (path string) {
	for key := header.Key(); key.Next(); {
		path += "/" + string(key.Node().Data)
		if header.Kind == unstable.ArrayTable && key.IsLast() {
			p.lengths[path]++
		}
		if length := p.lengths[path]; length > 0 {
			path = fmt.Sprint(path, "/", length-1)
		}
		if key.IsLast() {
			p.note(path, key.Node())
		}
	}
	return path
}

// noteValue places a string or an inline table at itself, and any other value at its key.
func (p *placer) noteValue(path string, node *unstable.Node) {
	switch node.Kind {
	case unstable.KeyValue:
		for key := node.Key(); key.Next(); {
			path += "/" + string(key.Node().Data)
			p.note(path, key.Node())
		}
		p.noteValue(path, node.Value())
	case unstable.InlineTable:
		p.note(path, node)
		for entry := node.Children(); entry.Next(); {
			p.noteValue(path, entry.Node())
		}
	case unstable.Array:
		element := node.Children()
		for i := 0; element.Next(); i++ {
			p.noteValue(fmt.Sprint(path, "/", i), element.Node())
		}
	case unstable.String:
		p.note(path, node)
	}
}

// placeDecodeError gives an error of the TOML library its position, and words of the user's.
func placeDecodeError(file *source.File, err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		var errs []error
		for _, fault := range unknown.Errors {
			key := strings.Join(fault.Key(), ".")
			errs = append(errs, source.Errorf(restOfLine(file, &fault), "unknown key %s", key))
		}
		return errors.Join(errs...)
	}
	var document map[string]any
	syntaxErr := toml.Unmarshal([]byte(withoutMark(file)), &document)
	if syntaxErr != nil {
		return placeSyntaxError(file, syntaxErr)
	}
	shapeErr := findPlaces(file).checkShape(member{value: document}, reflect.TypeFor[Config]())
	if shapeErr != nil {
		return shapeErr
	}
	return placeSyntaxError(file, err)
}

// tooLarge ends what the TOML library says of an integer that it cannot hold.
const tooLarge = "too large to fit in a 64-bit signed integer"

func placeSyntaxError(file *source.File, err error) error {
	span := file.Line(0)
	if malformed, ok := errors.AsType[*toml.DecodeError](err); ok {
		// The library names only the first byte of a character.
		span = restOfLine(file, malformed)
		if found, size := utf8.DecodeRuneInString(span.Text()); size > 1 {
			return source.Errorf(span, "unexpected character %#U", found)
		}
	}
	if strings.HasSuffix(err.Error(), tooLarge) {
		return source.Errorf(span, `an integer is below 2^63; in constants, schedule and params, write a larger one `+
			`as text, such as "128'hff"`)
	}
	return source.Errorf(span, "%s", strings.TrimPrefix(err.Error(), "toml: "))
}

func restOfLine(file *source.File, fault *toml.DecodeError) source.Span {
	row, column := fault.Position()
	line := file.Line(row - 1)
	return file.Span(min(line.Start+column-1, line.End), line.End)
}

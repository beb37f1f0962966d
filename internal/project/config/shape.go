package config

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"masklint/internal/source"
)

// form is what TOML can hold, in the words of a message.
type form struct{ one, several string }

var (
	textForm    = form{one: "text in quotes", several: "texts in quotes"}
	integerForm = form{one: "an integer", several: "integers"}
	truthForm   = form{one: "true or false", several: "true or false"}
	listForm    = form{one: "a list", several: "lists"}
	tableForm   = form{one: "a table", several: "tables"}

	forms = map[reflect.Kind]form{
		reflect.String:  textForm,
		reflect.Int:     integerForm,
		reflect.Int64:   integerForm,
		reflect.Float64: {one: "a number with a fraction", several: "numbers"},
		reflect.Bool:    truthForm,
		reflect.Slice:   listForm,
		reflect.Map:     tableForm,
		reflect.Struct:  tableForm,
	}
)

// member is a value in the document, with the way to it.
type member struct {
	value any
	// path is a key of places, and name is what a message calls the value.
	path, name string
}

// checkShape names each value that has another form than its key takes. The TOML library finds only the
// first, and names it by the types of this package.
func (p places) checkShape(m member, want reflect.Type) error {
	if want.Kind() == reflect.Pointer {
		want = want.Elem()
	}
	wanted, isFixed := forms[want.Kind()]
	if !isFixed {
		return nil
	}
	if found := formOf(m.value); found != wanted {
		return source.Errorf(p.of(m), "%s must be %s, not %s", m.name, describe(want), found.one)
	}
	switch value := m.value.(type) {
	case []any:
		return p.checkEntries(m, value, want.Elem())
	case map[string]any:
		return p.checkKeys(m, value, want)
	}
	return nil
}

// of places an array of tables, which has no place of its own, at its first table.
func (p places) of(m member) source.Span {
	if at, isPlaced := p[m.path]; isPlaced {
		return at
	}
	return p.at(m.path, 0)
}

func (p places) checkEntries(list member, entries []any, want reflect.Type) error {
	var errs []error
	for i, value := range entries {
		entry := member{value: value, path: fmt.Sprint(list.path, "/", i), name: "each entry of " + list.name}
		errs = append(errs, p.checkShape(entry, want))
	}
	return errors.Join(errs...)
}

func (p places) checkKeys(table member, values map[string]any, want reflect.Type) error {
	var errs []error
	for _, key := range slices.Sorted(maps.Keys(values)) {
		entry := member{value: values[key], path: table.path + "/" + key, name: key}
		if want.Kind() == reflect.Map {
			entry.name = table.name + "." + Key(key)
			errs = append(errs, p.checkShape(entry, want.Elem()))
			continue
		}
		for _, field := range reflect.VisibleFields(want) {
			if key != "" && strings.EqualFold(field.Tag.Get("toml"), key) {
				errs = append(errs, p.checkShape(entry, field.Type))
			}
		}
	}
	return errors.Join(errs...)
}

func formOf(value any) form {
	kind := reflect.TypeOf(value).Kind()
	if kind == reflect.Struct {
		return form{one: "a date or a time"}
	}
	return forms[kind]
}

func describe(want reflect.Type) string {
	if want.Kind() != reflect.Slice {
		return forms[want.Kind()].one
	}
	element := want.Elem()
	if element.Kind() == reflect.Pointer {
		element = element.Elem()
	}
	if entries, isFixed := forms[element.Kind()]; isFixed {
		return "a list of " + entries.several
	}
	return listForm.one
}

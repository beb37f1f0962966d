// Package vcd reads value change dumps, as IEEE 1364 defines them.
package vcd

import (
	"strconv"
	"strings"

	"masklint/internal/source"
)

const (
	maxWidth      = 1 << 20
	maxScopeDepth = 1024
)

// Variable is a signal, or some of its bits.
type Variable struct {
	// Scope is the path of its module, and Name may end in an index or a range.
	Scope, Name string
	Width       int
	// Code stands for it in the changes. Several variables may have one.
	Code string
}

// Dump is a file whose declarations have been read.
type Dump struct {
	Variables []Variable

	file *source.File
	// body is the offset at which the changes start.
	body int
}

// Parse reads the declarations of a dump.
func Parse(file *source.File) (*Dump, error) {
	h := &header{scanner: scanner{file: file}}
	for {
		keyword := h.next()
		if !strings.HasPrefix(keyword, "$") {
			return nil, h.fail("expected a declaration")
		}
		words, err := h.section()
		if err != nil {
			return nil, err
		}
		if keyword == "$enddefinitions" {
			return &Dump{Variables: h.variables, file: file, body: h.end}, nil
		}
		if err := h.declare(keyword, words); err != nil {
			return nil, err
		}
	}
}

// header is the declarations, as far as they have been read.
type header struct {
	scanner
	scopes    []string
	variables []Variable
}

// The words of a $var. The name may take several, as in "wire 3 ! bus [2:0]".
const (
	varWidth = iota + 1
	varCode
	varName
)

// declare takes one declaration. It passes over those that say nothing about signals.
func (h *header) declare(keyword string, words []string) error {
	switch {
	case keyword == "$scope" && len(words) > 0 && len(h.scopes) < maxScopeDepth:
		h.scopes = append(h.scopes, words[len(words)-1])
	case keyword == "$upscope" && len(h.scopes) > 0:
		h.scopes = h.scopes[:len(h.scopes)-1]
	case keyword == "$var" && len(words) > varName:
		return h.declareVariable(words)
	case keyword == "$scope" || keyword == "$upscope" || keyword == "$var":
		return h.fail("malformed " + keyword)
	}
	return nil
}

func (h *header) declareVariable(words []string) error {
	width, err := strconv.Atoi(words[varWidth])
	if err != nil || width < 0 || width > maxWidth {
		return h.fail("a variable has no width")
	}
	h.variables = append(h.variables, Variable{
		Scope: strings.Join(h.scopes, "."),
		Name:  strings.TrimPrefix(strings.Join(words[varName:], ""), `\`),
		Width: width,
		Code:  words[varCode],
	})
	return nil
}

// Package vcd reads value change dumps, as IEEE 1364 defines them.
package vcd

import (
	"cmp"
	"io"
	"strconv"
	"strings"

	"masklint/internal/source"
)

const (
	// maxWidth is that of the widest variable that is followed. Wider ones are memories, and are passed over.
	maxWidth      = 1 << 22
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

// Dump is a stream whose declarations have been read.
type Dump struct {
	Variables []Variable
	// CutOff is set once Steps has come to an end that lies within a change.
	CutOff bool

	*scanner
	// moment is the word that started the present one, such as #35.
	moment []byte
}

// Parse reads the declarations of a dump, which may be packed. Steps reads on from there.
func Parse(path string, saved io.Reader) (*Dump, error) {
	text, err := source.DecodeStream(saved)
	if err != nil {
		return nil, source.Errorf(source.Excerpt(path, 0, 0, ""), "the dump cannot be unpacked: %v", err)
	}
	h := &header{scanner: &scanner{path: path, stream: text}}
	for {
		keyword := string(h.next())
		if keyword != "" && keyword[0] != '$' {
			return nil, h.fail("expected a declaration")
		}
		words, ends := h.section()
		if !ends {
			return nil, cmp.Or(h.failure(), source.Errorf(h.place(), "the dump is cut off before its declarations end"))
		}
		if keyword == "$enddefinitions" {
			return &Dump{Variables: h.variables, scanner: h.scanner}, nil
		}
		if err := h.declare(keyword, words); err != nil {
			return nil, err
		}
	}
}

// header is the declarations, as far as they have been read.
type header struct {
	*scanner
	// scopes holds the whole path of each that is open, which its variables share.
	scopes []string
	// subroutines counts the open scopes that are a function's or a task's, or lie in one. Their variables
	// hold what the last call left, and are no signals.
	subroutines int
	variables   []Variable
}

func (h *header) scope() string {
	if len(h.scopes) == 0 {
		return ""
	}
	return h.scopes[len(h.scopes)-1]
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
		name := strings.TrimPrefix(words[len(words)-1], `\`)
		h.scopes = append(h.scopes, strings.TrimPrefix(h.scope()+"."+name, "."))
		if h.subroutines > 0 || words[0] == "function" || words[0] == "task" {
			h.subroutines++
		}
	case keyword == "$upscope" && len(h.scopes) > 0:
		h.scopes = h.scopes[:len(h.scopes)-1]
		h.subroutines = max(h.subroutines-1, 0)
	case keyword == "$var" && len(words) > varName:
		return h.declareVariable(words)
	case keyword == "$scope" || keyword == "$upscope" || keyword == "$var":
		return h.fail("malformed " + keyword)
	}
	return nil
}

func (h *header) declareVariable(words []string) error {
	width, err := strconv.Atoi(words[varWidth])
	switch {
	case words[0] == "port":
		return source.Errorf(h.place(), "this is an extended VCD file, of $dumpports; write one with $dumpvars")
	case err != nil || width < 0:
		return h.fail("a variable has no width")
	case width > maxWidth || h.subroutines > 0:
		return nil
	}
	h.variables = append(h.variables, Variable{
		Scope: h.scope(),
		Name:  strings.TrimPrefix(strings.Join(words[varName:], ""), `\`),
		Width: width,
		Code:  words[varCode],
	})
	return nil
}

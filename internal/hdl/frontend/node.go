package frontend

import (
	"bytes"
	"errors"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// node is a symbol, statement or expression of slang's syntax tree. It keeps children of every name, so that no
// use of a variable hides in a construct that is unknown here.
type node struct {
	// field is the name under which its parent holds it.
	field    string
	children []*node

	kind, name, address string
	// link is the symbol, subroutine or body that it refers to, as an address and a name.
	link string
	// variant is a port's direction, a block's procedure, an operator, an edge, or the kind of a range or a case.
	variant string
	// check is the qualifier of a case.
	check        string
	flags, value string
	// dataType is that of a variable, or the one that an alias stands for. bounds are an array's of instances.
	dataType, bounds string
	// construct numbers a generate block within its scope.
	construct string
	// constant is the value of an expression that has one.
	constant string
	// static is the lifetime of a variable, or of a subroutine's variables.
	static, nonblocking bool
	// hasEffect is set if it holds an assignment, or a call of one of the user's subroutines.
	hasEffect bool
	// local is set for a parameter that cannot be set, and implicit for a net without a declaration.
	local, implicit bool
}

// nodeReader reads slang's JSON, which for one module may be tens of megabytes of the same few words.
type nodeReader struct {
	*jsontext.Decoder
	// texts holds each value that was met, by its spelling.
	texts map[string]string
}

// parseTree returns the root of the tree in a log of Yosys.
func parseTree(log []byte) (*node, error) {
	text := bytes.NewBuffer(log[max(bytes.Index(log, []byte("{\n")), 0):])
	in := nodeReader{
		Decoder: jsontext.NewDecoder(text, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)),
		texts:   map[string]string{},
	}
	root := &node{}
	if in.PeekKind() != '{' {
		return nil, errors.New("there is none")
	}
	return root, in.readObject(root)
}

// holdsTree reports whether a log that is still being written has all of the tree.
func holdsTree(log []byte) bool { return bytes.LastIndex(log, []byte("\n}")) >= 0 }

func (in nodeReader) readObject(n *node) error {
	if _, err := in.ReadToken(); err != nil {
		return err
	}
	for in.PeekKind() != '}' {
		field, err := in.ReadValue()
		if err != nil {
			return err
		}
		if err := in.readField(n, in.text(field)); err != nil {
			return err
		}
	}
	isBuiltIn := n.target() == n.link
	n.hasEffect = n.hasEffect || n.kind == "Assignment" || n.kind == "Call" && !isBuiltIn || isStep(n)
	_, err := in.ReadToken()
	return err
}

func (in nodeReader) readField(n *node, field string) error {
	switch in.PeekKind() {
	case '{':
		child := &node{field: field}
		n.children = append(n.children, child)
		err := in.readObject(child)
		n.hasEffect = n.hasEffect || child.hasEffect
		return err
	case '[':
		return in.readArray(n, field)
	}
	value, err := in.ReadValue()
	if err == nil {
		in.keep(n, field, value)
	}
	return err
}

func (in nodeReader) readArray(n *node, field string) error {
	if _, err := in.ReadToken(); err != nil {
		return err
	}
	for in.PeekKind() != ']' {
		if err := in.readField(n, field); err != nil {
			return err
		}
	}
	_, err := in.ReadToken()
	return err
}

// text returns a string without its quotes, and any other value as it is written.
func (in nodeReader) text(value jsontext.Value) string {
	text, known := in.texts[string(value)]
	if known {
		return text
	}
	text = string(value)
	if value.Kind() == '"' {
		unquoted, _ := jsontext.AppendUnquote(nil, value) // bytes that are not UTF-8 are replaced
		text = string(unquoted)
	}
	in.texts[string(value)] = text
	return text
}

func (in nodeReader) keep(n *node, field string, value jsontext.Value) {
	switch field {
	case "kind":
		n.kind = in.text(value)
	case "name":
		n.name = in.text(value)
	case "addr":
		n.address = string(value)
	case "symbol", "internalSymbol", "subroutine", "body", "member":
		n.link = in.text(value)
	case "direction", "procedureKind", "op", "edge", "selectionKind", "condition":
		n.variant = in.text(value)
	case "type", "target", "baseType":
		n.dataType = in.text(value)
	case "range":
		n.bounds = in.text(value)
	case "flags":
		n.flags = in.text(value)
	case "value":
		n.value = in.text(value)
	case "constructIndex":
		n.construct = in.text(value)
	case "constant":
		n.constant = in.text(value)
	case "check":
		n.check = in.text(value)
	case "lifetime", "defaultLifetime":
		n.static = in.text(value) == "Static"
	case "isNonBlocking":
		n.nonblocking = value.Kind() == 't'
	case "isLocal":
		n.local = value.Kind() == 't'
	case "isImplicit":
		n.implicit = value.Kind() == 't'
	}
}

// target is the address that the node refers to, or the name of a built-in subroutine.
func (n *node) target() string {
	address, _, _ := strings.Cut(n.link, " ")
	return address
}

// child returns the first one under a name, or nil.
func (n *node) child(field string) *node {
	for _, child := range n.children {
		if child.field == field {
			return child
		}
	}
	return nil
}

// attribute returns the value of one, or 0.
func (n *node) attribute(name string) int {
	for _, child := range n.children {
		if child.field == "attributes" && child.name == name {
			value, _ := parsePattern(child.value, "")
			return int(value.value)
		}
	}
	return 0
}

// landmark is 0 for a node without one.
func (n *node) landmark() int { return n.attribute(landmarkName) }

// all returns the children under a name.
func (n *node) all(field string) (children []*node) {
	for _, child := range n.children {
		if child.field == field {
			children = append(children, child)
		}
	}
	return children
}

package frontend

import (
	"bytes"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// node is a symbol, statement or expression of slang's syntax tree. Unlike symbol, it keeps children of
// every name, so that no use of a variable hides in a construct that is unknown here.
type node struct {
	// field is the name under which its parent holds it.
	field    string
	children []*node

	kind, name, address string
	// link is the symbol, subroutine or body that it refers to, as an address and a name.
	link string
	// variant is a port's direction, a block's procedure or an operator.
	variant      string
	flags, value string
	// dataType is that of a variable, or the one that an alias stands for. bounds are an array's of instances.
	dataType, bounds string
	// construct numbers a generate block within its scope.
	construct string
	constant  bool
}

// parseNodes reads the tree at the start of a text.
func parseNodes(text []byte) (*node, error) {
	in := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
	holder := &node{}
	if err := holder.readField(in, "root"); err != nil {
		return nil, err
	}
	return holder, nil
}

func (n *node) readField(in *jsontext.Decoder, field string) error {
	token, err := in.ReadToken()
	switch {
	case err != nil:
		return err
	case token.Kind() == '{':
		child := &node{field: field}
		n.children = append(n.children, child)
		return child.readObject(in)
	case token.Kind() == '[':
		return n.readArray(in, field)
	}
	n.keep(field, token)
	return nil
}

func (n *node) readObject(in *jsontext.Decoder) error {
	for {
		token, err := in.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
		}
		if err := n.readField(in, token.String()); err != nil {
			return err
		}
	}
}

func (n *node) readArray(in *jsontext.Decoder, field string) error {
	for in.PeekKind() != ']' {
		if err := n.readField(in, field); err != nil {
			return err
		}
	}
	_, err := in.ReadToken()
	return err
}

func (n *node) keep(field string, token jsontext.Token) {
	switch field {
	case "kind":
		n.kind = token.String()
	case "name":
		n.name = token.String()
	case "addr":
		n.address = token.String()
	case "symbol", "internalSymbol", "subroutine", "body":
		n.link = token.String()
	case "direction", "procedureKind", "op":
		n.variant = token.String()
	case "type", "target", "baseType":
		n.dataType = token.String()
	case "range":
		n.bounds = token.String()
	case "flags":
		n.flags = token.String()
	case "value":
		n.value = token.String()
	case "constructIndex":
		n.construct = token.String()
	case "constant":
		n.constant = true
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

// all returns the children under a name.
func (n *node) all(field string) (children []*node) {
	for _, child := range n.children {
		if child.field == field {
			children = append(children, child)
		}
	}
	return children
}

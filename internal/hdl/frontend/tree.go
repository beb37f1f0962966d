package frontend

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/hdl/svtype"
)

// symbol is a node of slang's syntax tree. A field of type any holds text in the nodes that are read.
type symbol struct {
	Name, Kind                    string
	Addr                          int64
	Type, Target, BaseType, Value any
	IsLocal, IsImplicit           bool
	Members                       []symbol
	Body                          *body
}

// body is an instance's body, or a reference to one printed elsewhere.
type body struct{ symbol }

func (b *body) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return nil
	}
	return json.Unmarshal(data, &b.symbol)
}

// treeReader takes from the tree what Yosys's netlist leaves out.
type treeReader struct {
	*elaboration
	top string
	// aliases holds types by their address, and declared those of the top module's signals by name.
	aliases, declared map[string]string
	// typeParameters holds each one's value under module.name, or "" where instances differ in it.
	typeParameters map[string]string
}

func (e *elaboration) readTree(root *symbol, top string) *treeReader {
	r := &treeReader{elaboration: e, top: top, aliases: map[string]string{}, declared: map[string]string{}}
	r.typeParameters = map[string]string{}
	r.walk(root, "", false)
	return r
}

// types lays out the top module's own signals, and further ones in blocks and in the modules below it.
func (r *treeReader) types(further map[member]string) map[string]map[string]*svtype.Type {
	for name, text := range r.declared {
		further[member{Module: r.top, Name: name}] = text
	}
	r.resolveTypeParameters(slices.AppendSeq(slices.Collect(maps.Values(r.aliases)), maps.Values(further)))
	byModule, byText := map[string]map[string]*svtype.Type{}, map[string]*svtype.Type{}
	for signal, text := range further {
		if _, known := byText[text]; !known {
			byText[text] = svtype.Parse(text, r.aliases)
		}
		if byModule[signal.Module] == nil {
			byModule[signal.Module] = map[string]*svtype.Type{}
		}
		if layout := byText[text]; layout != nil {
			byModule[signal.Module][signal.Name] = layout
		}
	}
	return byModule
}

var aliasUse = regexp.MustCompile(`(\d+) (\w+\.\w+)`)

// resolveTypeParameters goes by their names, since the tree does not say at which address it has their aliases.
func (r *treeReader) resolveTypeParameters(types []string) {
	if len(r.typeParameters) == 0 {
		return
	}
	for _, text := range slices.AppendSeq(types, maps.Values(r.typeParameters)) {
		for _, use := range aliasUse.FindAllStringSubmatch(text, -1) {
			if address, name := use[1], use[2]; r.aliases[address] == "" {
				r.aliases[address] = r.typeParameters[name]
			}
		}
	}
}

func (r *treeReader) typeParameter(name, value string) {
	if other, seen := r.typeParameters[name]; seen && other != value {
		value = ""
	}
	r.typeParameters[name] = value
}

// walk reads a symbol of a module. direct is set if no block lies between the two.
func (r *treeReader) walk(s *symbol, module string, direct bool) {
	switch s.Kind {
	case "TypeAlias":
		r.aliases[fmt.Sprint(s.Addr)] = fmt.Sprint(s.Target)
	case "TypeParameter":
		r.typeParameter(module+"."+s.Name, fmt.Sprint(s.Type))
	case "EnumType":
		r.aliases[fmt.Sprint(s.Addr)] = fmt.Sprint(s.BaseType)
	case "Port", "Variable", "Net":
		if s.IsImplicit {
			r.ImplicitNets = append(r.ImplicitNets, s.Name)
		}
		if module == r.top && direct {
			r.declared[s.Name] = fmt.Sprint(s.Type)
		}
	case "Parameter":
		if !s.IsLocal && direct {
			r.parameter(s, module)
		}
	case "Instance":
		for i := 0; s.Body != nil && i < len(s.Body.Members); i++ {
			r.walk(&s.Body.Members[i], s.Body.Name, true)
		}
	}
	for i := range s.Members {
		r.walk(&s.Members[i], module, false)
	}
}

var integer = regexp.MustCompile(`^-?\d+(?:'(s?)[bodh][0-9a-f]+)?$`)

func (r *treeReader) parameter(s *symbol, module string) {
	match := integer.FindStringSubmatch(fmt.Sprint(s.Value))
	signed := match != nil && (match[1] == "s" || !strings.Contains(match[0], "'"))
	key := member{Module: module, Name: s.Name}
	was, seen := r.Signed[key]
	// The front end takes a value only for a plain name.
	plain := svscan.IsIdentifier(s.Name) && !svscan.IsKeyword(s.Name)
	if module != r.top && (match == nil || !plain || seen && was != signed) {
		r.Inseparable = true
	}
	r.Signed[key] = signed
}

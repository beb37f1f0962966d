package rtlil

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

type moduleJSON struct {
	Attributes Values           `json:"attributes"`
	Ports      members[Port]    `json:"ports"`
	Cells      members[Cell]    `json:"cells"`
	Nets       members[netJSON] `json:"netnames"`
	Memories   members[Memory]  `json:"memories"`
}

type netJSON struct {
	Bits       []Bit  `json:"bits"`
	Hidden     int    `json:"hide_name"`
	Offset     int    `json:"offset"`
	Upto       int    `json:"upto"`
	Attributes Values `json:"attributes"`
}

// Parse reads every module of a netlist.
func Parse(text []byte) (map[string]*Module, error) {
	var file struct {
		Modules map[string]moduleJSON `json:"modules"`
	}
	if err := json.Unmarshal(text, &file, jsontext.AllowInvalidUTF8(true)); err != nil {
		return nil, fmt.Errorf("not a Yosys JSON netlist: %w", err)
	}
	if file.Modules == nil {
		return nil, errors.New(`not a Yosys JSON netlist: it has no "modules"`)
	}
	modules := make(map[string]*Module, len(file.Modules))
	for name, m := range file.Modules {
		modules[name] = m.named(name)
	}
	return modules, nil
}

// named moves the names, which JSON has as keys, into what they name.
func (j *moduleJSON) named(name string) *Module {
	m := &Module{
		Name:       name,
		Attributes: j.Attributes,
		Ports:      j.Ports.values,
		Cells:      j.Cells.values,
		Nets:       make([]Net, len(j.Nets.values)),
		Memories:   j.Memories.values,
	}
	for i, name := range j.Ports.names {
		m.Ports[i].Name = name
	}
	for i, name := range j.Cells.names {
		m.Cells[i].Name = name
		m.Cells[i].Src = m.Cells[i].Attributes["src"]
	}
	for i, name := range j.Memories.names {
		m.Memories[i].Name = name
	}
	for i, n := range j.Nets.values {
		m.Nets[i] = Net{
			Name:       j.Nets.names[i],
			Bits:       n.Bits,
			Hidden:     n.Hidden != 0,
			Offset:     n.Offset,
			Upto:       n.Upto != 0,
			Attributes: n.Attributes,
		}
	}
	return m
}

// members is a JSON object whose order matters.
type members[T any] struct {
	names  []string
	values []T
}

// UnmarshalJSONFrom appends each member.
func (m *members[T]) UnmarshalJSONFrom(in *jsontext.Decoder) error {
	return eachMember(in, func(name string) error {
		var empty T
		m.names = append(m.names, name)
		m.values = append(m.values, empty)
		return json.UnmarshalDecode(in, &m.values[len(m.values)-1])
	})
}

// eachMember goes through an object. read must consume the value of the member that it is told of.
func eachMember(in *jsontext.Decoder, read func(name string) error) error {
	open, err := in.ReadToken()
	if err != nil {
		return err
	}
	if open.Kind() != '{' {
		return errors.New("want an object")
	}
	for {
		token, err := in.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
		}
		if err := read(token.String()); err != nil {
			return err
		}
	}
}

// UnmarshalJSONFrom also takes the numbers of write_json -compat-int.
func (v *Values) UnmarshalJSONFrom(in *jsontext.Decoder) error {
	return eachMember(in, func(name string) error {
		token, err := in.ReadToken()
		if err != nil {
			return err
		}
		value := token.String()
		if token.Kind() != '"' {
			number, err := strconv.ParseInt(value, 10, 64)
			if err != nil {
				return fmt.Errorf("%s is neither text nor an integer", name)
			}
			value = fmt.Sprintf("%032b", uint32(number))
		}
		if *v == nil {
			*v = Values{}
		}
		(*v)[name] = value
		return nil
	})
}

// UnmarshalJSONFrom reads a wire's number or a constant.
func (b *Bit) UnmarshalJSONFrom(in *jsontext.Decoder) error {
	value, err := in.ReadValue()
	if err != nil {
		return err
	}
	switch string(value) {
	case `"0"`:
		*b = Zero
	case `"1"`:
		*b = One
	case `"x"`, `"z"`:
		*b = Undefined
	default:
		number, err := strconv.ParseInt(string(value), 10, 32)
		if err != nil || Bit(number) <= One {
			return fmt.Errorf("%.20s is not a bit", value)
		}
		*b = Bit(number)
	}
	return nil
}

// Package bind applies a target's labels to the ports of its design.
package bind

import (
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/config"
	"masklint/internal/frontend"
	"masklint/internal/source"
)

// Role is what a selection is labelled as.
type Role string

// The roles.
const (
	Share    Role = "share"
	Random   Role = "random"
	Public   Role = "public"
	Constant Role = "constant"
)

// Selection is some bits of one input port.
type Selection struct {
	Role Role
	// Text is the selector, as it was written.
	Text, Port string
	Wires      []netlist.ID
	// Held is set if the value is the same in all cycles.
	Held bool
	// Secret and Index say which share it is.
	Secret, Index int

	positions []int
	at        source.Span
}

// Binding is a flattened design with its labels.
type Binding struct {
	Flat *lower.Design
	Spec *masking.Spec
	// Selections cover every input bit once.
	Selections []*Selection
	// Warnings are about labels that make a proof hollow.
	Warnings []*source.Error

	design   *frontend.Design
	inputs   map[string]*lower.Net
	labelled map[portBit]*Selection
}

type portBit struct {
	port string
	bit  int
}

// Bind flattens a design under a target's constants, and labels it.
func Bind(design *frontend.Design, t *config.Target) (*Binding, error) {
	b := &Binding{Spec: &masking.Spec{}, design: design, inputs: inputsOf(design.Top.Template), labelled: map[portBit]*Selection{}}
	if err := b.labelSecrets(t); err != nil {
		return nil, err
	}
	for kind, selectors := range [][]string{t.Random, t.RandomHeld} {
		for i, text := range selectors {
			if _, err := b.label(Selection{Role: Random, Text: text, Held: kind == 1, at: t.At([]string{"random", "random_held"}[kind], i)}); err != nil {
				return nil, err
			}
		}
	}
	ties, err := b.ties(t)
	if err != nil {
		return nil, err
	}
	b.labelPublic(t)
	if b.Flat, err = lower.Flatten(design.Top, lower.Options{Tied: ties}); err != nil {
		return nil, design.Place(err)
	}
	if !slices.ContainsFunc(b.Flat.Netlist.Ports, func(p netlist.Port) bool { return p.Output }) {
		return nil, source.Errorf(t.At("top"), "module %s has no output, so none of its logic would be probed", t.Top)
	}
	b.connect()
	return b, nil
}

func (b *Binding) labelSecrets(t *config.Target) error {
	for i, s := range t.Secrets {
		secret, width := masking.Secret{Sharing: masking.Sharing{Name: s.Name}}, 0
		for index, text := range s.Shares {
			at := t.At("secret", i, "shares", index)
			found, err := b.label(Selection{Role: Share, Text: text, Held: true, Secret: i, Index: index, at: at})
			if err != nil {
				return err
			}
			if len(found) > 1 {
				return source.Errorf(at, "%s matches several ports; a share lies in one", text)
			}
			if index > 0 && len(found[0].positions) != width {
				return source.Errorf(at, "%s has %d bits, but the share before it has %d", text, len(found[0].positions), width)
			}
			width = len(found[0].positions)
		}
		if s.Modulus != 0 {
			secret.Modulus = big.NewInt(s.Modulus)
			if needed := big.NewInt(s.Modulus - 1).BitLen(); needed > width {
				return source.Errorf(t.At("secret", i, "modulus"), "this modulus needs %d bits, but a share has %d", needed, width)
			} else if needed < width {
				b.warn(t.At("secret", i, "modulus"), "under this modulus the top bits of each share of "+s.Name+" are always 0, so proofs about the logic behind them are hollow")
			}
		}
		if s.Max != nil {
			secret.Max = big.NewInt(*s.Max)
		}
		b.Spec.Secrets = append(b.Spec.Secrets, secret)
	}
	return nil
}

func (b *Binding) warn(at source.Span, message string) {
	b.Warnings = append(b.Warnings, &source.Error{Span: at, Message: message})
}

func (b *Binding) ties(t *config.Target) (map[string]map[int]bool, error) {
	ties := map[string]map[int]bool{}
	for port := range b.inputs {
		ties[port] = map[int]bool{}
	}
	for _, text := range slices.Sorted(maps.Keys(t.Constants)) {
		found, err := b.label(Selection{Role: Constant, Text: text, at: t.At("constants", text)})
		if err != nil {
			return nil, err
		}
		value := big.NewInt(t.Constants[text])
		for _, s := range found {
			if value.Sign() < 0 || value.BitLen() > len(s.positions) {
				return nil, source.Errorf(s.at, "%v does not fit the %d bits of %s", value, len(s.positions), s.Text)
			}
			for i, position := range s.positions {
				ties[s.Port][position] = value.Bit(i) == 1
			}
		}
	}
	return ties, nil
}

func inputsOf(t *lower.Template) map[string]*lower.Net {
	inputs := map[string]*lower.Net{}
	for _, port := range t.Ports {
		if !port.Output {
			inputs[port.Name] = &lower.Net{Name: port.Name, Bits: port.Bits}
		}
	}
	for _, net := range t.Nets {
		if input := inputs[net.Name]; input != nil {
			input.Offset, input.Upto = net.Offset, net.Upto
		}
	}
	return inputs
}

func (b *Binding) inputNames() []string { return slices.Sorted(maps.Keys(b.inputs)) }

// label applies a selector, whose port name may hold * and ?, to each input that it matches.
func (b *Binding) label(s Selection) (found []*Selection, err error) {
	pattern := s.Text
	if end := strings.IndexAny(s.Text, "[."); end >= 0 && b.inputs[s.Text] == nil {
		pattern = s.Text[:end]
	}
	suffix := s.Text[len(pattern):]
	matcher := regexp.MustCompile("^" + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(strings.TrimSpace(pattern))) + "$")
	for _, port := range b.inputNames() {
		if !matcher.MatchString(port) {
			continue
		}
		one := s
		one.Port, one.Text = port, port+suffix
		layout, declared := b.design.Type(b.design.Top.Template, b.inputs[port])
		if !declared && suffix != "" {
			return nil, source.Errorf(s.at, "the type of port %s is not supported in selectors", port)
		}
		if one.positions, err = layout.Select(suffix); err != nil {
			return nil, source.Errorf(s.at, "%s: %v", one.Text, err)
		}
		for _, position := range one.positions {
			if other := b.labelled[portBit{port, position}]; other != nil {
				return nil, source.Errorf(s.at, "%s%s is labelled twice; it is also in %s %s", port, layout.BitName(position), other.Role, other.Text)
			}
			b.labelled[portBit{port, position}] = &one
		}
		found = append(found, &one)
	}
	if found == nil {
		return nil, source.Errorf(s.at, "%s matches no input; the inputs are %s", s.Text, strings.Join(b.inputNames(), ", "))
	}
	b.Selections = append(b.Selections, found...)
	return found, nil
}

var shareLike = regexp.MustCompile(`(?i)share|(^|_)(s|sh)\d($|_)`)

func (b *Binding) labelPublic(t *config.Target) {
	var shareShapes []string
	shape := func(port string) string {
		return strings.Map(func(r rune) rune {
			if r >= '0' && r <= '9' {
				return '#'
			}
			return r
		}, port)
	}
	for _, s := range b.Selections {
		if s.Role == Share {
			shareShapes = append(shareShapes, shape(s.Port))
		}
	}
	for _, port := range b.inputNames() {
		s := &Selection{Role: Public, Text: port, Port: port}
		for position := range b.inputs[port].Bits {
			if b.labelled[portBit{port, position}] == nil {
				s.positions = append(s.positions, position)
			}
		}
		if s.positions == nil {
			continue
		}
		if len(s.positions) < len(b.inputs[port].Bits) {
			s.Text = "the rest of " + port
		}
		b.Selections = append(b.Selections, s)
		if shareLike.MatchString(port) || slices.Contains(shareShapes, shape(port)) {
			b.warn(t.At("top"), s.Text+" looks like a share but has no label, so it counts as public")
		}
	}
}

func (b *Binding) connect() {
	ports := b.Flat.Netlist.Ports
	for _, s := range b.Selections {
		bits := ports[slices.IndexFunc(ports, func(p netlist.Port) bool { return p.Name == s.Port })].Bits
		for _, position := range s.positions {
			if s.Wires = append(s.Wires, bits[position]); s.Role == Random {
				b.Spec.Randoms = append(b.Spec.Randoms, masking.Random{Input: bits[position], Held: s.Held})
			}
		}
		if s.Role == Share {
			b.Spec.Secrets[s.Secret].Shares = append(b.Spec.Secrets[s.Secret].Shares, s.Wires)
		}
	}
}

// Package bind applies a target's labels to the ports of its design.
package bind

import (
	"errors"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/hdl/frontend"
	"masklint/internal/project/config"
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
	// Held is set for random bits that are not drawn in every cycle.
	Held    bool
	Redrawn []int
	// Dumped is set for a public input that follows a VCD file.
	Dumped bool
	// Reset is set for a public input that is labelled as a synchronous reset.
	Reset *Reset
	// Secret and Index say which share it is.
	Secret, Index int

	positions []int
	values    [][]bool // by bit, then cycle
	at        source.Span
}

// Reset says at which level a reset is active.
type Reset struct{ Low bool }

// Binding is a flattened design with its labels.
type Binding struct {
	Flat *lower.Design
	Spec *masking.Spec
	// Selections cover every input bit once.
	Selections []*Selection
	// Warnings are about labels that make a proof hollow.
	Warnings []*source.Error

	design *frontend.Design
	// kind says which ports these are.
	kind     string
	ports    map[string]*lower.Net
	labelled map[portBit]*Selection
}

type portBit struct {
	port string
	bit  int
}

// Bind flattens a design under a target's constants, and labels it.
func Bind(design *frontend.Design, t *config.Target) (*Binding, error) {
	b := newBinding(design, false)
	b.Spec = &masking.Spec{}
	err := b.labelInputs(t)
	if err != nil {
		return nil, err
	}
	b.Flat, err = lower.Flatten(design.Top, b.options())
	if err != nil {
		return nil, design.Place(err)
	}
	if !slices.ContainsFunc(b.Flat.Netlist.Ports, func(p netlist.Port) bool { return p.Output }) {
		return nil, source.Errorf(t.At("top"), "module %s has no output, so none of its logic would be probed", t.Top)
	}
	b.connect()
	b.warnOfFallingEdge()
	if err := errors.Join(b.checkUndriven(t), b.connectResets(), b.labelOutputs(t)); err != nil {
		return nil, err
	}
	return b, nil
}

// newBinding returns a binding of a design's inputs, or of its outputs.
func newBinding(design *frontend.Design, outputs bool) *Binding {
	b := &Binding{
		design:   design,
		kind:     "input",
		ports:    portsOf(design.Top.Template, outputs),
		labelled: map[portBit]*Selection{},
	}
	if outputs {
		b.kind = "output"
	}
	return b
}

// labelInputs applies the configuration first, since an attribute only labels what that leaves.
func (b *Binding) labelInputs(t *config.Target) error {
	for i, secret := range t.Secrets {
		if err := b.labelSecret(configured(t, "secret", i, secret)); err != nil {
			return err
		}
	}
	for _, step := range []func(*config.Target) error{b.labelRandoms, b.labelConstants, b.labelResets, b.labelCycles} {
		if err := step(t); err != nil {
			return err
		}
	}
	attributed, err := b.readAttributes()
	if err != nil {
		return err
	}
	for _, secret := range attributed {
		if err := b.labelSecret(secret); err != nil {
			return err
		}
	}
	if b.Spec.Secrets == nil {
		return source.Errorf(t.At(), "target %s has no [[target.secret]], and no attribute labels a share", t.Name)
	}
	b.labelPublic(t)
	return nil
}

func (b *Binding) labelRandoms(t *config.Target) error {
	for i, text := range t.Random {
		if _, err := b.label(Selection{Role: Random, Text: text, at: t.At("random", i)}); err != nil {
			return err
		}
	}
	for i, text := range t.RandomHeld {
		if _, err := b.label(Selection{Role: Random, Text: text, Held: true, at: t.At("random_held", i)}); err != nil {
			return err
		}
	}
	return nil
}

func (b *Binding) labelConstants(t *config.Target) error {
	for _, text := range slices.Sorted(maps.Keys(t.Constants)) {
		constant := Selection{Role: Constant, Text: text, at: t.At("constants", text)}
		if _, err := b.labelValues(constant, []int64{t.Constants[text]}); err != nil {
			return err
		}
	}
	return nil
}

func (b *Binding) warn(at source.Span, message string) {
	b.Warnings = append(b.Warnings, &source.Error{Span: at, Message: message})
}

func (b *Binding) options() lower.Options {
	o := lower.Options{
		Tied:   map[string]map[int]bool{},
		Shares: map[string]map[int]bool{},
		Masks:  map[string]map[int]bool{},
	}
	for port := range b.ports {
		o.Tied[port], o.Shares[port], o.Masks[port] = map[int]bool{}, map[int]bool{}, map[int]bool{}
	}
	for _, s := range b.Selections {
		for i, position := range s.positions {
			switch s.Role {
			case Share:
				o.Shares[s.Port][position] = true
			case Random:
				o.Masks[s.Port][position] = true
			case Constant:
				o.Tied[s.Port][position] = s.Tied(i)
			}
		}
	}
	return o
}

// Tied returns the value of one bit of a constant.
func (s *Selection) Tied(bit int) bool { return s.values[bit][0] }

// Values returns a constant's value or a schedule's, cycle by cycle. It is nil for anything else.
func (s *Selection) Values() (values []string) {
	for cycle := 0; s.values != nil && cycle < len(s.values[0]); cycle++ {
		value := new(big.Int)
		for bit := range s.values {
			if s.values[bit][cycle] {
				value.SetBit(value, bit, 1)
			}
		}
		values = append(values, value.String())
	}
	return values
}

// Free reports whether the adversary picks these bits, and a constant could take the whole port.
func (s *Selection) Free() bool {
	return s.Role == Public && s.values == nil && !s.Dumped && s.Reset == nil && s.Text == s.Port
}

func portsOf(t *lower.Template, outputs bool) map[string]*lower.Net {
	ports := map[string]*lower.Net{}
	for _, port := range t.Ports {
		if port.Output == outputs {
			ports[port.Name] = &lower.Net{Name: port.Name, Bits: port.Bits}
		}
	}
	for _, net := range t.Nets {
		if input := ports[net.Name]; input != nil {
			input.Offset, input.Upto = net.Offset, net.Upto
		}
	}
	return ports
}

func (b *Binding) portNames() []string { return slices.Sorted(maps.Keys(b.ports)) }

// wildcard matches whole names against a pattern in which * and ? stand for any text and any character.
func wildcard(pattern string) *regexp.Regexp {
	return regexp.MustCompile("^" + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(pattern)) + "$")
}

// label applies a selector, whose port name may hold * and ?, to each input that it matches.
func (b *Binding) label(s Selection) (found []*Selection, err error) {
	if s.positions != nil {
		return []*Selection{&s}, b.claim(&s)
	}
	pattern := s.Text
	if end := strings.IndexAny(s.Text, "[."); end >= 0 && b.ports[s.Text] == nil {
		pattern = s.Text[:end]
	}
	suffix := s.Text[len(pattern):]
	matcher := wildcard(strings.TrimSpace(pattern))
	for _, port := range b.portNames() {
		if !matcher.MatchString(port) {
			continue
		}
		one := s
		one.Port, one.Text = port, port+suffix
		layout, declared := b.design.Type(b.design.Top.Template, b.ports[port])
		if !declared && suffix != "" {
			return nil, source.Errorf(s.at, "the type of port %s is not supported in selectors", port)
		}
		if one.positions, err = layout.Select(suffix); err != nil {
			return nil, source.Errorf(s.at, "%s: %v", one.Text, err)
		}
		if err := b.claim(&one); err != nil {
			return nil, err
		}
		found = append(found, &one)
	}
	if found == nil {
		return nil, source.Errorf(s.at, "%s matches no %s; there are %s", s.Text, b.kind, strings.Join(b.portNames(), ", "))
	}
	return found, nil
}

func (b *Binding) claim(s *Selection) error {
	for _, position := range s.positions {
		if other := b.labelled[portBit{s.Port, position}]; other != nil {
			layout, _ := b.design.Type(b.design.Top.Template, b.ports[s.Port])
			return source.Errorf(s.at, "%s%s is labelled twice; it is also in %s %s", s.Port, layout.BitName(position), other.Role, other.Text)
		}
		b.labelled[portBit{s.Port, position}] = s
	}
	b.Selections = append(b.Selections, s)
	return nil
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
	for _, port := range b.portNames() {
		s := &Selection{Role: Public, Text: port, Port: port}
		for position := range b.ports[port].Bits {
			if b.labelled[portBit{port, position}] == nil {
				s.positions = append(s.positions, position)
			}
		}
		if s.positions == nil {
			continue
		}
		if len(s.positions) < len(b.ports[port].Bits) {
			s.Text = "the rest of " + port
		}
		b.Selections = append(b.Selections, s)
		if shareLike.MatchString(port) || slices.Contains(shareShapes, shape(port)) {
			b.warn(t.At("top"), s.Text+" looks like a share but has no label, so it counts as public")
		}
	}
}

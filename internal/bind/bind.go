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
	// Held is set for random bits that are not drawn in every cycle.
	Held bool
	// Secret and Index say which share it is.
	Secret, Index int

	positions []int
	values    [][]bool // by bit, then cycle
	redrawn   []int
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
	b := &Binding{Spec: &masking.Spec{}, design: design, kind: "input", ports: portsOf(design.Top.Template, false), labelled: map[portBit]*Selection{}}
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
	if err := b.labelCycles(t); err != nil {
		return nil, err
	}
	b.labelPublic(t)
	if b.Flat, err = lower.Flatten(design.Top, lower.Options{Tied: ties, FromReset: t.Cycles > 0}); err != nil {
		return nil, design.Place(err)
	}
	if !slices.ContainsFunc(b.Flat.Netlist.Ports, func(p netlist.Port) bool { return p.Output }) {
		return nil, source.Errorf(t.At("top"), "module %s has no output, so none of its logic would be probed", t.Top)
	}
	b.connect()
	return b, b.labelOutputs(t)
}

func (b *Binding) labelSecrets(t *config.Target) error {
	for i, s := range t.Secrets {
		shares, err := b.labelShares(s.Shares, i, func(index int) source.Span { return t.At("secret", i, "shares", index) })
		if err != nil {
			return err
		}
		secret, width := masking.Secret{Sharing: masking.Sharing{Name: s.Name}, Valid: s.Valid, Replaced: s.Replaced}, len(shares[0].positions)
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

func (b *Binding) labelShares(selectors []string, secret int, at func(index int) source.Span) (shares []*Selection, err error) {
	for index, text := range selectors {
		found, err := b.label(Selection{Role: Share, Text: text, Secret: secret, Index: index, at: at(index)})
		if err != nil {
			return nil, err
		}
		if len(found) > 1 {
			return nil, source.Errorf(at(index), "%s matches several ports; a share lies in one", text)
		}
		if shares = append(shares, found[0]); len(found[0].positions) != len(shares[0].positions) {
			return nil, source.Errorf(at(index), "%s has %d bits, but the first share has %d", text, len(found[0].positions), len(shares[0].positions))
		}
	}
	return shares, nil
}

func (b *Binding) warn(at source.Span, message string) {
	b.Warnings = append(b.Warnings, &source.Error{Span: at, Message: message})
}

func (b *Binding) ties(t *config.Target) (map[string]map[int]bool, error) {
	ties := map[string]map[int]bool{}
	for port := range b.ports {
		ties[port] = map[int]bool{}
	}
	for _, text := range slices.Sorted(maps.Keys(t.Constants)) {
		found, err := b.labelValues(Selection{Role: Constant, Text: text, at: t.At("constants", text)}, []int64{t.Constants[text]})
		if err != nil {
			return nil, err
		}
		for _, s := range found {
			for i, position := range s.positions {
				ties[s.Port][position] = s.values[i][0]
			}
		}
	}
	return ties, nil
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

// label applies a selector, whose port name may hold * and ?, to each input that it matches.
func (b *Binding) label(s Selection) (found []*Selection, err error) {
	pattern := s.Text
	if end := strings.IndexAny(s.Text, "[."); end >= 0 && b.ports[s.Text] == nil {
		pattern = s.Text[:end]
	}
	suffix := s.Text[len(pattern):]
	matcher := regexp.MustCompile("^" + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(strings.TrimSpace(pattern))) + "$")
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
		for _, position := range one.positions {
			if other := b.labelled[portBit{port, position}]; other != nil {
				return nil, source.Errorf(s.at, "%s%s is labelled twice; it is also in %s %s", port, layout.BitName(position), other.Role, other.Text)
			}
			b.labelled[portBit{port, position}] = &one
		}
		found = append(found, &one)
	}
	if found == nil {
		return nil, source.Errorf(s.at, "%s matches no %s; there are %s", s.Text, b.kind, strings.Join(b.portNames(), ", "))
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

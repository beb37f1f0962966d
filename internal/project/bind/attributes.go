package bind

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"masklint/engine/lower"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// The attributes that label a port.
const (
	ownAttribute    = "masklint"
	silverAttribute = "SILVER"
)

const attributeForms = `share NAME INDEX, shares NAME [SELECTOR...], random, random_held, constant VALUE, reset VALUE or public; a sharing may end in "modulus N" and "max N"`

// Attributed reports whether attributes label any port of a module.
func Attributed(t *lower.Template) bool {
	return slices.ContainsFunc(t.Ports, func(p lower.Port) bool { return p.Attributes[ownAttribute]+p.Attributes[silverAttribute] != "" })
}

// sharing is a secret or an output, from the configuration or from attributes.
type sharing struct {
	config.Secret
	shares []Selection
	at     func(key string) source.Span
}

// sharings collects shares by name, in the order in which the names are first met.
type sharings []*sharing

func (all *sharings) add(name string, index int, share Selection) (*sharing, error) {
	at := slices.IndexFunc(*all, func(s *sharing) bool { return s.Name == name })
	if at < 0 {
		at, *all = len(*all), append(*all, &sharing{Secret: config.Secret{Sharing: config.Sharing{Name: name}}, at: func(string) source.Span { return share.at }})
	}
	s := (*all)[at]
	if index < 0 || index >= config.MaxShares || index < len(s.shares) && s.shares[index].Text != "" {
		return nil, source.Errorf(share.at, "share %d of %s is labelled twice, or is not from 0 to %d", index, name, config.MaxShares-1)
	}
	s.shares = append(s.shares, make([]Selection, max(index+1-len(s.shares), 0))...)
	s.shares[index] = share
	return s, nil
}

func (all sharings) check() error {
	for _, s := range all {
		if missing := slices.IndexFunc(append(s.shares, Selection{}), func(s Selection) bool { return s.Text == "" }); missing < max(len(s.shares), 2) {
			return source.Errorf(s.at(""), "no attribute gives share %d of %s", missing, s.Name)
		}
	}
	return nil
}

// readAttributes labels the ports that the configuration has not labelled in full, and returns their sharings.
func (b *Binding) readAttributes() (all sharings, err error) {
	taken, covered, silver := map[string]*Selection{}, map[string]int{}, silverBits{}
	for _, s := range b.Selections {
		if covered[s.Port] += len(s.positions); covered[s.Port] == len(b.ports[s.Port].Bits) {
			taken[s.Port] = s
		}
	}
	for _, port := range b.design.Top.Template.Ports {
		own, theirs := strings.Fields(port.Attributes[ownAttribute]), strings.Join(strings.Fields(port.Attributes[silverAttribute]), "")
		if b.ports[port.Name] == nil || len(own) == 0 && theirs == "" {
			continue
		}
		s := Selection{Text: port.Name, at: b.design.Port(port.Name)}
		switch other := taken[port.Name]; {
		case other != nil:
			if other.Role != Share && (strings.HasPrefix(port.Attributes[ownAttribute], "share") || strings.Contains(theirs, "_")) {
				b.warn(other.at, port.Name+" is a share by its attribute, but this labels it as "+string(other.Role))
			}
		case len(own) > 0:
			err = b.readOwn(s, own, &all)
		case theirs == "refresh":
			s.Role, s.Held = Random, true // SILVER models no clock
			_, err = b.label(s)
		case theirs != "clock" && theirs != "control":
			err = silver.read(s, theirs, len(port.Bits))
		}
		if err != nil {
			return nil, err
		}
	}
	for _, variables := range silver.groups() {
		name := "var" + strconv.Itoa(variables[0])
		if len(variables) > 1 {
			name += "_" + strconv.Itoa(variables[len(variables)-1])
		}
		for _, index := range slices.Sorted(maps.Keys(silver[variables[0]])) {
			if _, err := all.add(name, index, b.silverShare(silver, variables, index)); err != nil {
				return nil, err
			}
		}
	}
	return all, all.check()
}

func (b *Binding) readOwn(s Selection, words []string, all *sharings) (err error) {
	malformed := source.Errorf(s.at, "the masklint attribute of %s is one of: %s", s.Text, attributeForms)
	numbers := map[string]int64{}
	for n := len(words); n >= 2 && slices.Contains([]string{"modulus", "max", "constant", "reset"}, words[n-2]); n = len(words) {
		if numbers[words[n-2]], err = strconv.ParseInt(words[n-1], 0, 64); err != nil {
			return malformed
		}
		words = words[:n-2]
	}
	value, constant := numbers["constant"]
	active, isReset := numbers["reset"]
	form := strings.Join(words, " ")
	shares := map[int]string{}
	switch {
	case (constant || isReset) && (len(words) > 0 || len(numbers) > 1):
		return malformed
	case isReset:
		return b.labelReset(s, active)
	case constant:
		s.Role = Constant
		_, err = b.labelValues(s, []int64{value})
		return err
	case len(numbers) == 0 && (form == "random" || form == "random_held" || form == "public"):
		s.Role, s.Held = Role(strings.TrimSuffix(form, "_held")), form == "random_held"
		_, err = b.label(s)
		return err
	case len(words) == 3 && words[0] == "share":
		index, err := strconv.Atoi(words[2])
		if shares[index] = ""; err != nil {
			return malformed
		}
	case len(words) == 2 && words[0] == "shares":
		layout, _ := b.design.Type(b.design.Top.Template, b.ports[s.Text])
		for index := 0; layout.Element != nil && index < layout.Length(); index++ {
			shares[index] = "[" + strconv.Itoa(min(layout.Left, layout.Right)+index) + "]"
		}
	case len(words) > 2 && words[0] == "shares":
		maps.Insert(shares, slices.All(words[2:]))
	}
	if len(shares) == 0 {
		return malformed
	}
	for _, index := range slices.Sorted(maps.Keys(shares)) {
		one, err := all.add(words[1], index, Selection{Text: s.Text + shares[index], at: s.at})
		if err != nil {
			return err
		}
		if modulus, ok := numbers["modulus"]; ok {
			if one.Modulus != 0 && one.Modulus != modulus || modulus < 2 {
				return source.Errorf(s.at, "%s needs one modulus, of at least 2", one.Name)
			}
			one.Masking, one.Modulus = "arithmetic", modulus
		}
		if largest, ok := numbers["max"]; ok {
			one.Max = &largest
		}
	}
	return nil
}

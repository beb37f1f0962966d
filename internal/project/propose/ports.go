package propose

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svtype"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

var (
	direction   = regexp.MustCompile(`(?i)^(?:i|in|io)_|(?:_(?:i|in)|x[CDRS]B?I)$`)
	clockName   = regexp.MustCompile(`(?i)clk|clock|^ck$`)
	resetName   = regexp.MustCompile(`(?i)(^|_)[ans]?(rst|reset|zeroi[sz]e)[nb]?($|_|x)|^(clear|clr)[nb]?($|_)`)
	activeLow   = regexp.MustCompile(`(?i)(^|_)n(rst|reset)|(rst|reset|clear|clr)[nb]|_[nbl]i?(_i)?$|xRBI$`)
	controlName = regexp.MustCompile(`(?i)(^|_)(en\d*|enable|we|sel|select|valid|ready|req|ack|mode|op|ctrl|cmd|addr|idx|index|round|cycle|count|cnt|phase|stall|start|done|err|error|ext|early|status|size|type|len|wr|rd|qe|reseed|update|wipe)($|_)`)
	randomName  = regexp.MustCompile(`(?i)rnd|(^|[^e])rand|fresh|(^|_)(prd|prng|rng|entropy)`)
	shortRandom = regexp.MustCompile(`(?i)^(rp?|z|m|masks?)_?\d*$`)
	shareWord   = regexp.MustCompile(`(?i)share($|[^d])|(^|_)sh?\d($|_)`)
	lastDigit   = regexp.MustCompile(`^(.*)(\d)(\D*)$`)
	shareSuffix = regexp.MustCompile(`(?i)_?share$|_(sh?|in)$|_$`)
)

// bare is a port's name without what only marks its direction.
func bare(name string) string { return direction.ReplaceAllString(name, "") }

// input is a port, or a member of one.
type input struct {
	selector, name string
	*svtype.Type
	// declaration is the text of the port's line, with its comment.
	declaration string
}

func inputsOf(d *frontend.Design) (inputs []input) {
	var add func(in input)
	add = func(in input) {
		if in.Fields == nil {
			inputs = append(inputs, in)
		}
		for _, f := range in.Fields {
			add(input{selector: in.selector + "." + f.Name, name: f.Name, Type: f.Type})
		}
	}
	t := d.Top.Template
	for _, port := range slices.SortedStableFunc(slices.Values(t.Ports), func(a, b lower.Port) int { return d.Port(a.Name).Start - d.Port(b.Name).Start }) {
		for i := range t.Nets {
			if !port.Output && t.Nets[i].Name == port.Name {
				layout, _ := d.Type(t, &t.Nets[i])
				add(input{port.Name, port.Name, layout, lineOf(d.Port(port.Name))})
			}
		}
	}
	return inputs
}

func lineOf(at source.Span) string { return at.File.Line(at.File.LineOf(at.Start)).Text() }

// guessLabels fills in a target from the names and shapes of its ports. The plainest signs go first.
func guessLabels(t *config.Target, inputs []input) {
	take := func(guess func(input) bool) { inputs = slices.DeleteFunc(inputs, guess) }
	take(func(in input) bool {
		if in.Width == 1 && resetName.MatchString(in.name) && in.selector == in.name && !clockName.MatchString(in.name) {
			t.Constants[in.selector] = map[bool]int64{true: 1}[activeLow.MatchString(in.name)]
		}
		_, comment, _ := strings.Cut(strings.ToLower(in.declaration), "//")
		counts := (strings.Contains(comment, "round") || strings.Contains(comment, "index")) && !strings.Contains(comment, "random")
		return counts || clockName.MatchString(in.name) || resetName.MatchString(in.name) || controlName.MatchString(in.name)
	})
	random := func(name *regexp.Regexp) func(input) bool {
		return func(in input) bool {
			if name.MatchString(bare(in.name)) {
				t.Random = append(t.Random, in.selector)
			}
			return name.MatchString(bare(in.name))
		}
	}
	take(random(randomName))
	secret := func(name string, shares ...string) {
		if name == "" || slices.ContainsFunc(t.Secrets, func(s config.Secret) bool { return s.Name == name }) {
			name = shares[0]
		}
		t.Secrets = append(t.Secrets, config.Secret{Sharing: config.Sharing{Name: name, Shares: shares}})
	}
	// Words such as a0 and a1 may be two shares each; only a pair of bits is likelier one share.
	take(func(in input) bool {
		shares := sharesByShape(in)
		numbered := shareWord.MatchString(in.name) && lastDigit.MatchString(in.name)
		if shares == nil || in.Width == len(shares) && (numbered || in.selector != in.name) {
			return false
		}
		secret(bare(in.name), shares...)
		return true
	})
	// A module that keeps its shares in arrays numbers its ports for another reason.
	arrays := t.Secrets != nil
	for _, group := range slices.Concat(sharesByNumber(inputs), sharesByMask(inputs)) {
		if (!arrays || shareWord.MatchString(group.selectors[0])) && !slices.ContainsFunc(group.selectors, func(s string) bool {
			return !slices.ContainsFunc(inputs, func(in input) bool { return in.selector == s })
		}) {
			secret(group.name, group.selectors...)
			take(func(in input) bool { return slices.Contains(group.selectors, in.selector) })
		}
	}
	take(random(shortRandom))
}

// sharesByShape looks for a dimension of two, or a short one that the declaration calls shares.
func sharesByShape(in input) (shares []string) {
	code, _, _ := strings.Cut(in.declaration, "//")
	longest, prefix := 2, in.selector
	if shareWord.MatchString(strings.ReplaceAll(code, in.name, "")) {
		longest = 5
	}
	if in.Element != nil && in.Element.Element == nil && in.declaration != "" && !strings.Contains(code, "[") {
		return nil // an enumeration, or another named type
	}
	for t := in.Type; t.Element != nil && t.Element.Fields == nil; t, prefix = t.Element, prefix+"[*]" {
		for i := 0; 2 <= t.Length() && t.Length() <= longest && i < t.Length(); i++ {
			shares = append(shares, fmt.Sprintf("%s[%d]", prefix, min(t.Left, t.Right)+i))
		}
		if shares != nil {
			break
		}
	}
	return shares
}

type group struct {
	name      string
	selectors []string
}

// sharesByNumber groups inputs of one width whose names differ in their last digit alone.
func sharesByNumber(inputs []input) (groups []group) {
	indices := map[string]int{}
	for _, in := range slices.SortedStableFunc(slices.Values(inputs), func(a, b input) int { return strings.Compare(a.selector, b.selector) }) {
		parts := lastDigit.FindStringSubmatch(in.selector)
		if parts == nil || shortRandom.MatchString(bare(in.name)) {
			continue
		}
		key := fmt.Sprint(parts[1], "#", parts[3], in.Width)
		if _, ok := indices[key]; !ok {
			indices[key], groups = len(groups), append(groups, group{name: bare(shareSuffix.ReplaceAllString(parts[1], "") + parts[3])})
		}
		groups[indices[key]].selectors = append(groups[indices[key]].selectors, in.selector)
	}
	return slices.DeleteFunc(groups, func(g group) bool { return len(g.selectors) < 2 })
}

// sharesByMask pairs a value with the input that is named as its mask.
func sharesByMask(inputs []input) (groups []group) {
	for _, value := range inputs {
		name := strings.TrimSuffix(strings.TrimPrefix(bare(value.name), "masked_"), "_masked")
		masks := []string{name + "_mask", "mask_" + name}
		if strings.Contains(name, "data") {
			masks = append(masks, strings.Replace(name, "data", "mask", 1))
		}
		if at := slices.IndexFunc(inputs, func(in input) bool {
			return in.selector != value.selector && in.Width == value.Width && slices.Contains(masks, bare(in.name))
		}); at >= 0 {
			groups = append(groups, group{name, []string{value.selector, inputs[at].selector}})
		}
	}
	return groups
}

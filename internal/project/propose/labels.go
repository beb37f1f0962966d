package propose

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/project/config"
)

// labeller hands out labels to a module's inputs. Each step takes those that it recognises.
type labeller struct {
	target *config.Target
	left   []input
}

// guessLabels fills in a target from the names and shapes of its ports. The plainest signs go first.
func guessLabels(target *config.Target, inputs []input) {
	l := &labeller{target: target, left: inputs}
	l.takeControl()
	l.takeRandom(randomName)
	l.takeArraysOfShares()
	l.takeGroupsOfShares()
	l.takeRandom(shortRandom)
}

// take removes the inputs of one kind from those that are left, and returns them.
func (l *labeller) take(isOfKind func(input) bool) (taken []input) {
	var others []input
	for _, in := range l.left {
		if isOfKind(in) {
			taken = append(taken, in)
		} else {
			others = append(others, in)
		}
	}
	l.left = others
	return taken
}

// takeControl ties each reset to its inactive value, and leaves other control public.
func (l *labeller) takeControl() {
	for _, reset := range l.take(input.isReset) {
		var inactive int64
		if activeLow.MatchString(reset.name) {
			inactive = 1
		}
		l.target.Constants[reset.selector] = inactive
	}
	l.take(input.isControl)
}

func (l *labeller) takeRandom(name *regexp.Regexp) {
	for _, in := range l.take(func(in input) bool { return name.MatchString(bare(in.name)) }) {
		l.target.Random = append(l.target.Random, in.selector)
	}
}

func (l *labeller) takeArraysOfShares() {
	for _, in := range l.take(isArrayOfShares) {
		l.addSecret(config.Sharing{Name: bare(in.name), Shares: sharesByShape(in)})
	}
}

// takeGroupsOfShares finds the secrets that have an input for each share.
func (l *labeller) takeGroupsOfShares() {
	hasArrays := l.target.Secrets != nil
	for _, sharing := range slices.Concat(sharesByNumber(l.left), sharesByMask(l.left)) {
		// A module that keeps its shares in arrays numbers its ports for another reason.
		if hasArrays && !shareWord.MatchString(sharing.Shares[0]) {
			continue
		}
		if slices.ContainsFunc(sharing.Shares, l.isTaken) {
			continue
		}
		l.addSecret(sharing)
		l.take(func(in input) bool { return slices.Contains(sharing.Shares, in.selector) })
	}
}

func (l *labeller) isTaken(selector string) bool {
	return !slices.ContainsFunc(l.left, func(in input) bool { return in.selector == selector })
}

// addSecret names a secret after its first share if it has no name of its own.
func (l *labeller) addSecret(sharing config.Sharing) {
	hasSameName := func(other config.Secret) bool { return other.Name == sharing.Name }
	if sharing.Name == "" || slices.ContainsFunc(l.target.Secrets, hasSameName) {
		sharing.Name = sharing.Shares[0]
	}
	l.target.Secrets = append(l.target.Secrets, config.Secret{Sharing: sharing})
}

// isArrayOfShares reports whether one input holds all shares of a secret. Words such as a0 and a1 may
// be two shares each; only a pair of bits is likelier one share.
func isArrayOfShares(in input) bool {
	shares := sharesByShape(in)
	if shares == nil {
		return false
	}
	isNumberedShare := shareWord.MatchString(in.name) && lastDigit.MatchString(in.name)
	isOneShare := in.Width == len(shares) && (isNumberedShare || in.isMember())
	return !isOneShare
}

// How many shares a secret is taken to have: at least, and at most where they are called shares.
const (
	fewestShares    = 2
	mostNamedShares = 5
)

// sharesByShape looks for a dimension of two, or a short one that the declaration calls shares.
func sharesByShape(in input) []string {
	code, _, _ := strings.Cut(in.declaration, "//")
	isVector := in.Element != nil && in.Element.Element == nil
	if isVector && in.declaration != "" && !strings.Contains(code, "[") {
		return nil // an enumeration, or another named type
	}
	mostShares := fewestShares
	if shareWord.MatchString(strings.ReplaceAll(code, in.name, "")) {
		mostShares = mostNamedShares
	}
	prefix := in.selector
	for array := in.Type; array.Element != nil && array.Element.Fields == nil; array = array.Element {
		if fewestShares <= array.Length() && array.Length() <= mostShares {
			return elements(prefix, min(array.Left, array.Right), array.Length())
		}
		prefix += "[*]"
	}
	return nil
}

func elements(array string, lowest, count int) (selectors []string) {
	for i := range count {
		selectors = append(selectors, fmt.Sprintf("%s[%d]", array, lowest+i))
	}
	return selectors
}

// sharesByNumber groups inputs of one width whose names differ in their last digit alone.
func sharesByNumber(inputs []input) (sharings []config.Sharing) {
	type family struct {
		before, after string
		width         int
	}
	var families []family
	members := map[family][]string{}
	bySelector := func(a, b input) int { return strings.Compare(a.selector, b.selector) }
	for _, in := range slices.SortedStableFunc(slices.Values(inputs), bySelector) {
		around := lastDigit.FindStringSubmatch(in.selector)
		if around == nil || shortRandom.MatchString(bare(in.name)) {
			continue
		}
		f := family{before: around[1], after: around[2], width: in.Width}
		if members[f] == nil {
			families = append(families, f)
		}
		members[f] = append(members[f], in.selector)
	}
	for _, f := range families {
		if len(members[f]) >= fewestShares {
			name := bare(shareSuffix.ReplaceAllString(f.before, "") + f.after)
			sharings = append(sharings, config.Sharing{Name: name, Shares: members[f]})
		}
	}
	return sharings
}

// sharesByMask pairs a value with the input that is named as its mask.
func sharesByMask(inputs []input) (sharings []config.Sharing) {
	for _, value := range inputs {
		name := strings.TrimSuffix(strings.TrimPrefix(bare(value.name), "masked_"), "_masked")
		maskNames := []string{name + "_mask", "mask_" + name}
		if strings.Contains(name, "data") {
			maskNames = append(maskNames, strings.Replace(name, "data", "mask", 1))
		}
		isMask := func(in input) bool {
			return in.selector != value.selector && in.Width == value.Width && slices.Contains(maskNames, bare(in.name))
		}
		if mask := slices.IndexFunc(inputs, isMask); mask >= 0 {
			shares := []string{value.selector, inputs[mask].selector}
			sharings = append(sharings, config.Sharing{Name: name, Shares: shares})
		}
	}
	return sharings
}

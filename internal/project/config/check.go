package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

func (t *Target) check() error {
	if t.Top == "" || t.Netlist == "" && !svscan.IsIdentifier(t.Top) {
		return source.Errorf(t.At("top"), "top must be the name of a module")
	}
	if t.Liberty != nil && t.Netlist == "" {
		return source.Errorf(t.At("liberty"), "liberty describes the cells of a netlist, but the target has none")
	}
	if t.Params != nil && t.Netlist != "" {
		return source.Errorf(t.At("params"), "a netlist has no parameters")
	}
	for i, s := range t.Secrets {
		fail := func(key, message string) error { return source.Errorf(t.At("secret", i, key), "%s", message) }
		switch arithmetic := s.Masking == "arithmetic"; {
		case s.Name == "":
			return fail("name", "a secret needs a name")
		case len(s.Shares) < 2 || len(s.Shares) > MaxShares:
			return fail("shares", fmt.Sprintf("a secret has 2 to %d shares", MaxShares))
		case !arithmetic && s.Masking != "" && s.Masking != "boolean":
			return fail("masking", `masking is "boolean" or "arithmetic"`)
		case !arithmetic && s.Modulus != 0:
			return fail("modulus", `a modulus needs masking = "arithmetic"`)
		}
	}
	for i, output := range t.Outputs {
		if len(output.Shares) < 2 || len(output.Shares) > MaxShares {
			return source.Errorf(t.At("output", i, "shares"), "an output has 2 to %d shares", MaxShares)
		}
	}
	_, err := t.Question(Options{})
	return errors.Join(err, t.checkCycles())
}

const (
	// MaxCycles is the longest run from reset.
	MaxCycles = 4096
	maxOrder  = MaxShares
	// MaxShares is the most shares that a value can have.
	MaxShares = labels.MaxShares
)

func (t *Target) checkCycles() error {
	if t.Cycles < 0 || t.Cycles > MaxCycles {
		return source.Errorf(t.At("cycles"), "cycles is from 1 to %d", MaxCycles)
	}
	if t.VCD != nil && (t.Cycles == 0 || t.VCD.File == "" || t.VCD.Start < 0) {
		return source.Errorf(t.At("vcd"), "vcd needs a file, a start of at least 0, and the target's number of cycles")
	}
	var errs []error
	check := func(cycles []int, key ...any) {
		if cycles != nil && (len(cycles) == 0 || slices.Min(cycles) < 0 || slices.Max(cycles) >= t.Cycles) {
			errs = append(errs, source.Errorf(t.At(key...), "this needs at least one entry, and must lie within the target's %d cycles", t.Cycles))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.Schedule)) {
		check([]int{len(t.Schedule[name]) - 1}, "schedule", name)
	}
	for _, name := range slices.Sorted(maps.Keys(t.RandomAt)) {
		check(t.RandomAt[name], "random_at", name)
	}
	for i, s := range t.Secrets {
		check(s.Valid, "secret", i, "valid")
		check(s.Replaced, "secret", i, "replaced")
	}
	return errors.Join(errs...)
}

// Question combines the target's keys with flags, which win where they are set.
func (t *Target) Question(flags Options) (masking.Question, error) {
	var errs []error
	choose := func(key, flag, own, fallback string, names []string) int {
		value, at := flag, source.Span{}
		if flag == "" {
			value, at = own, t.At(key)
		}
		if value == "" {
			value = fallback
		}
		if !slices.Contains(names, value) {
			errs = append(errs, source.Errorf(at, "%s is one of %s, not %q", key, strings.Join(names, ", "), value))
		}
		return slices.Index(names, value)
	}
	q := masking.Question{
		Model:  masking.Model(choose("model", flags.Model, t.Model, "glitch", masking.ModelNames)),
		Notion: masking.Notion(choose("notion", flags.Notion, t.Notion, "probing", masking.NotionNames)),
		Paper:  choose("profile", flags.Profile, t.Profile, "precise", ProfileNames) == 1,
		Order:  1,
	}
	for _, order := range []int{t.Order, flags.Order} {
		if order != 0 {
			q.Order = order
		}
	}
	switch {
	case q.Order < 1 || q.Order > maxOrder:
		errs = append(errs, source.Errorf(t.At("order"), "order is from 1 to %d", maxOrder))
	case q.Paper && (q.Order > 1 || q.Notion != masking.Probing || t.Cycles > 0):
		errs = append(errs, source.Errorf(t.At("profile"), "the paper profile covers one probe in one cycle; it takes no order, notion or cycles"))
	}
	if q.Paper {
		q.Model = masking.Stable
	}
	return q, errors.Join(errs...)
}

// AskModulus is what is said of an arithmetic sharing that has no modulus.
func AskModulus(secret string, width int) string {
	question := fmt.Sprintf("modulo what do the shares of %s add up? Arithmetic masking needs a modulus of at least 2", secret)
	if width < 63 {
		question += fmt.Sprintf("; modulus = %d fills their %d bits", int64(1)<<width, width)
	}
	return question
}

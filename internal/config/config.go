// Package config reads masklint.toml and the filelists that it names.
package config

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/internal/source"
	"masklint/internal/svscan"
)

// FileName is the name that Find looks for.
const FileName = "masklint.toml"

// ProfileNames are the values of the key profile.
var ProfileNames = []string{"precise", "paper"}

// The comments on the types below are also the descriptions in masklint.schema.json.

// Config is a checked configuration.
type Config struct {
	Sources Sources   `toml:"sources"`
	Targets []*Target `toml:"target" jsonschema:"required,minItems=1"`
	Waivers []Waiver  `toml:"waiver"`
	// A saved JSON report, whose findings are waived.
	Baseline string `toml:"baseline"`

	file   *source.File
	places places
}

// Waiver accepts the findings of a rule. Each further key that is set narrows it.
type Waiver struct {
	Rule   string `toml:"rule" jsonschema:"required"`
	Reason string `toml:"reason" jsonschema:"required"`
	Target string `toml:"target"`
	File   string `toml:"file"`
	Signal string `toml:"signal"`
}

// Sources says where the design is. Paths are relative to the configuration.
type Sources struct {
	// Paths or globs.
	Files       []string       `toml:"files"`
	Filelists   []string       `toml:"filelists"`
	IncludeDirs []string       `toml:"include_dirs"`
	Defines     map[string]any `toml:"defines"`
	// Variables for paths and filelists. They win over the environment.
	Env map[string]string `toml:"env"`
}

// Options are the keys of a target that a flag overrides.
type Options struct {
	// What a probe sees; by default glitch.
	Model string `toml:"model"`
	// The number of probes; by default 1.
	Order int `toml:"order" jsonschema:"minimum=1"`
	// The property to check; by default probing.
	Notion string `toml:"notion"`
	// By default precise. The paper profile covers one cycle.
	Profile string `toml:"profile"`
}

// Target is one module with its labels. An input without a label is public.
type Target struct {
	Options
	// The module.
	Top string `toml:"top" jsonschema:"required"`
	// The target's name; by default top.
	Name string `toml:"name"`
	// Parameter values: integers, or text such as "8'hff" or "pkg::Mode".
	Params map[string]any `toml:"params"`
	// A netlist in place of the sources: Yosys JSON, or structural Verilog.
	Netlist string `toml:"netlist"`
	// The Liberty files that describe the netlist's cells.
	Liberty []string `toml:"liberty"`
	// Inputs that are uniform, and fresh in every cycle.
	Random []string `toml:"random"`
	// Inputs that are uniform, and drawn once.
	RandomHeld []string `toml:"random_held"`
	// Inputs that are tied.
	Constants map[string]int64 `toml:"constants"`
	// Check this many cycles from reset, in place of the steady state.
	Cycles int `toml:"cycles"`
	// Each public input's value, cycle by cycle. The last value holds.
	Schedule map[string][]int64 `toml:"schedule"`
	// Random inputs that are drawn in cycle 0 and in these, and held between.
	RandomAt map[string][]int `toml:"random_at"`
	VCD      *Waveform        `toml:"vcd"`
	Secrets  []Secret         `toml:"secret"`
	// The output sharings, for sni, pini and uniformity.
	Outputs []Sharing `toml:"output"`

	path   string
	places places
}

// Waveform is a VCD file that gives the public inputs of a target with cycles.
type Waveform struct {
	File string `toml:"file" jsonschema:"required"`
	// The scope that has the target's inputs, such as "tb.dut"; by default the outermost that does.
	Scope string `toml:"scope"`
	// The number of clock edges to pass over after reset.
	Start int `toml:"start" jsonschema:"minimum=0"`
}

// Sharing names the shares of a value.
type Sharing struct {
	Name string `toml:"name"`
	// A selector for each share, such as x[0], bus.u[1] or u[*][0].
	Shares []string `toml:"shares" jsonschema:"required,minItems=2"`
}

// Secret is a shared input.
type Secret struct {
	Sharing
	// By default boolean.
	Masking string `toml:"masking" jsonschema:"enum=boolean,enum=arithmetic"`
	// What arithmetic shares add up modulo.
	Modulus int64 `toml:"modulus" jsonschema:"minimum=2"`
	// The secret's largest value.
	Max *int64 `toml:"max" jsonschema:"minimum=1"`
	// The cycles in which the ports carry the shares. In others they are public.
	Valid []int `toml:"valid"`
	// The cycles from which they carry a new secret, shared anew.
	Replaced []int `toml:"replaced"`
}

// Dir is the folder that paths are relative to.
func (c *Config) Dir() string { return filepath.Dir(c.file.Path) }

// At returns the place of a top-level key.
func (c *Config) At(key ...any) source.Span { return c.places.at("", key...) }

// At returns the place of a key below the target, such as At("secret", 0, "shares", 1).
func (t *Target) At(key ...any) source.Span { return t.places.at(t.path, key...) }

// Parameters returns the values of params as SystemVerilog would write them.
func (t *Target) Parameters() map[string]string {
	values := map[string]string{}
	for name, value := range t.Params {
		if values[name] = fmt.Sprint(value); value == true || value == false {
			values[name] = map[any]string{false: "0", true: "1"}[value]
		}
	}
	return values
}

// Find returns the nearest configuration at or above dir.
func Find(files source.FS, dir string) (string, error) {
	for at := dir; ; at = filepath.Dir(at) {
		path := filepath.Join(at, FileName)
		if _, err := files.Read(path); !errors.Is(err, fs.ErrNotExist) {
			return path, nil
		}
		if at == filepath.Dir(at) {
			return "", fmt.Errorf("no %s in %s or above it", FileName, dir)
		}
	}
}

// Load reads and checks a configuration.
func Load(files source.FS, path string) (*Config, error) {
	file, err := files.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(file)
}

// Parse checks the text of a configuration.
func Parse(file *source.File) (*Config, error) {
	c := &Config{file: file}
	if err := toml.NewDecoder(strings.NewReader(file.Text)).DisallowUnknownFields().Decode(c); err != nil {
		return nil, placeDecodeError(file, err)
	}
	c.places = index(file)
	if len(c.Targets) == 0 {
		return nil, source.Errorf(file.Line(0), "no [[target]]: there is nothing to check")
	}
	var errs []error
	for i, t := range c.Targets {
		t.path, t.places = fmt.Sprintf("/target/%d", i), c.places
		if t.Name == "" {
			t.Name = t.Top
		}
		if slices.ContainsFunc(c.Targets[:i], func(other *Target) bool { return other.Name == t.Name }) {
			errs = append(errs, source.Errorf(t.At("name"), "two targets are named %q; give one a name", t.Name))
		}
		errs = append(errs, t.check())
	}
	return c, errors.Join(errs...)
}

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

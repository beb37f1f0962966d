package endtoend

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A word has one bit for each signal of a project: their values, or a set of them.
type word uint64

type role int

const (
	share role = iota
	freshMask
	heldMask
	publicInput
	resetPin
	gate
	register
)

// A signal is one named bit of a project's top module.
type signal struct {
	name string
	bit  word
	role role
	// variable is the path of a register's storage, which may lie in a child.
	variable string
	// local is set for a variable of a function. It is no output, and the report need not name it.
	local bool
	// control is set where no share or mask can arrive.
	control bool
	// schedule holds a public input's value by cycle, and its last value holds. Nil leaves it to the adversary.
	schedule []int
	// Macros, constants and quiet control wires cut glitches off, so a glitch probe is only bounded:
	// it learns at least the values of leastGlitch, and at most those of mostGlitch.
	leastGlitch, mostGlitch word
	// loads is the data of a register.
	loads *signal
}

func (s *signal) isInput() bool { return s.role < gate }

type secret struct {
	name   string
	shares []*signal
}

type model struct {
	name               string
	glitch, transition bool
}

// reset describes a project's reset pin.
type reset struct {
	// line resets the registers. It is the pin, or the end of a synchroniser, and both are active at the same value.
	pin, line *signal
	active    int
	// clocked says that the clock has to run during reset, and labelled that the target has the key "reset".
	clocked, labelled bool
	// tied says that the target lists the pin among its constants.
	tied bool
}

// A project is the text of one target, and the labels of its signals. It holds no gate's function:
// only Icarus says what the text does.
type project struct {
	seed uint64
	// prefix starts every global name, so that many projects can share a compilation unit.
	prefix  string
	files   map[string]string
	listed  []string
	defines map[string]bool

	signals []*signal
	secrets []secret
	reset   *reset
	// outlasted says that the design may still depend on its power-up, or on the reset's length, once it has settled.
	outlasted bool
	// construct is nil in most projects.
	construct *construct
	model     model
	order     int
	cycles    int
}

func (p *project) isClockedInReset() bool { return p.reset != nil && p.reset.clocked }

// namedData returns the signals of the top module that a share or a mask may reach.
func (p *project) namedData() []*signal {
	return slices.DeleteFunc(slices.Clone(p.signals), func(s *signal) bool { return s.control || s.local })
}

func (p *project) top() string { return p.prefix + "top" }

func (p *project) withRole(r role) []*signal {
	var found []*signal
	for _, s := range p.signals {
		if s.role == r {
			found = append(found, s)
		}
	}
	return found
}

func (p *project) bitsWithRole(r role) word { return bitsOf(p.withRole(r)) }

func (p *project) named(name string) *signal {
	for _, s := range p.signals {
		if s.name == name {
			return s
		}
	}
	return nil
}

func bitsOf(signals []*signal) word {
	var bits word
	for _, s := range signals {
		bits |= s.bit
	}
	return bits
}

func namesOf(signals []*signal) []string {
	var names []string
	for _, s := range signals {
		names = append(names, s.name)
	}
	return names
}

// configuration returns a masklint.toml with a target for each project.
func configuration(projects ...*project) string {
	var listed, defines, targets []string
	for _, p := range projects {
		listed = append(listed, p.listed...)
		for _, name := range slices.Sorted(maps.Keys(p.defines)) {
			defines = append(defines, fmt.Sprintf("%s = %t", name, p.defines[name]))
		}
		targets = append(targets, p.target())
	}
	sources := fmt.Sprintf("[sources]\nfiles = %s\ninclude_dirs = [%q]\ndefines = { %s }\n",
		tomlStrings(listed), includeFolder, strings.Join(defines, ", "))
	return sources + strings.Join(targets, "")
}

func (p *project) target() string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n[[target]]\ntop = %q\nmodel = %q\norder = %d\n", p.top(), p.model.name, p.order)
	fmt.Fprintf(&text, "random = %s\n", tomlStrings(namesOf(p.withRole(freshMask))))
	fmt.Fprintf(&text, "random_held = %s\n", tomlStrings(namesOf(p.withRole(heldMask))))
	if p.cycles > 0 {
		fmt.Fprintf(&text, "cycles = %d\n", p.cycles)
	}
	for _, input := range p.withRole(publicInput) {
		if len(input.schedule) == 1 {
			fmt.Fprintf(&text, "constants.%s = %d\n", input.name, input.schedule[0])
		} else if len(input.schedule) > 1 {
			values := strings.ReplaceAll(fmt.Sprint(input.schedule), " ", ", ")
			fmt.Fprintf(&text, "schedule.%s = %s\n", input.name, values)
		}
	}
	if p.reset != nil && p.reset.labelled {
		fmt.Fprintf(&text, "reset.%s = %d\n", p.reset.pin.name, p.reset.active)
	}
	if p.reset != nil && p.reset.tied {
		fmt.Fprintf(&text, "constants.%s = %d\n", p.reset.pin.name, 1-p.reset.active)
	}
	for _, s := range p.secrets {
		fmt.Fprintf(&text, "[[target.secret]]\nname = %q\nshares = %s\n", s.name, tomlStrings(namesOf(s.shares)))
	}
	return text.String()
}

func tomlStrings(values []string) string {
	var quoted []string
	for _, value := range values {
		quoted = append(quoted, fmt.Sprintf("%q", value))
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// String prints everything that is needed to check the project alone.
func (p *project) String() string {
	text := "--- masklint.toml\n" + configuration(p)
	for _, name := range slices.Sorted(maps.Keys(p.files)) {
		text += "--- " + name + "\n" + p.files[name]
	}
	return text
}

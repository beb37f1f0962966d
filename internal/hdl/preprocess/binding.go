package preprocess

import (
	"fmt"
	"maps"
	"slices"
)

// binding is what the name of a macro stands for at some point. The zero value is a name that was never set.
type binding struct {
	// macro is nil if a use is an error.
	macro *macro
	// defined is what a conditional sees. It follows macro, unless a later file's macro set the name.
	defined bool
	// sources are the files that set it, and those that decided the conditionals round that place.
	sources []string
	// doubt says why another tool may see something else.
	doubt string
}

func (b binding) equal(other binding) bool {
	return b.macro.equal(other.macro) && b.defined == other.defined && b.doubt == other.doubt &&
		slices.Equal(b.sources, other.sources)
}

// predefined holds the macros of the pinned read_slang, which IEEE 1800 and its version give it.
var predefined = map[string]string{
	"SYNTHESIS":        "1",
	"__slang__":        "1",
	"__slang_major__":  "11",
	"__slang_minor__":  "0",
	"SV_COV_START":     "0",
	"SV_COV_STOP":      "1",
	"SV_COV_RESET":     "2",
	"SV_COV_CHECK":     "3",
	"SV_COV_MODULE":    "10",
	"SV_COV_HIER":      "11",
	"SV_COV_ASSERTION": "20",
	"SV_COV_FSM_STATE": "21",
	"SV_COV_STATEMENT": "22",
	"SV_COV_TOGGLE":    "23",
	"SV_COV_OVERFLOW":  "-2",
	"SV_COV_ERROR":     "-1",
	"SV_COV_NOCOV":     "0",
	"SV_COV_OK":        "1",
	"SV_COV_PARTIAL":   "2",
	fileMacro:          "",
	lineMacro:          "",
}

// The texts of these two depend on the place of use.
const (
	fileMacro = "__FILE__"
	lineMacro = "__LINE__"
)

func initialMacros(settings Settings) map[string]binding {
	texts := maps.Clone(predefined)
	for _, name := range settings.Undefined {
		delete(texts, name)
	}
	maps.Copy(texts, settings.Defines)
	macros := map[string]binding{}
	for name, text := range texts {
		macros[name] = binding{macro: newMacro(nil, lexDefinition(text)), defined: true}
	}
	return macros
}

// lookup returns a name's binding as synthesis has it.
func (r *run) lookup(name string) binding {
	if b, set := r.text.sets[name]; set {
		return b
	}
	b := r.compilation.macros[name]
	r.text.inputs.macros[name] = b
	return b
}

// visible is lookup, but within a translate_off region it follows a simulator.
func (r *run) visible(name string) binding {
	if r.region != nil {
		if b, set := r.region.sets[name]; set {
			return b
		}
	}
	return r.lookup(name)
}

// set defines a macro, or undefines it if m is nil.
func (r *run) set(directive token, name string, m *macro) {
	b := binding{macro: m, defined: m != nil, sources: r.sourcesHere()}
	for _, c := range r.conditionals {
		if c.doubt != "" {
			b.doubt = c.doubt
		}
	}
	if r.region != nil {
		b.doubt = fmt.Sprintf("%s is set at %s in a translate_off region, which a simulator reads and synthesis "+
			"does not; this check follows synthesis", name, r.span(directive))
		r.region.sets[name] = b
		return
	}
	if directive.borrowed && r.lookup(name).defined != b.defined {
		b.defined = !b.defined
		b.doubt = fmt.Sprintf("%s is set at %s by a macro of a later file, which no conditional sees; "+
			"list that file first", name, r.span(directive))
	}
	r.text.sets[name] = b
}

// dispute leaves a macro as it is, and notes that another tool may have set it.
func (r *run) dispute(name, doubt string, sources []string) {
	b := r.lookup(name)
	b.doubt = doubt
	b.sources = union(b.sources, sources)
	r.text.sets[name] = b
}

// sourcesHere returns the files that bring the reading to this place.
func (r *run) sourcesHere() (paths []string) {
	for file := r.file; file != nil; file = file.includer {
		paths = append(paths, file.outline.File.Path)
	}
	if len(r.conditionals) == 0 {
		return union(paths, nil)
	}
	return union(paths, r.conditionals[len(r.conditionals)-1].sources)
}

func union(a, b []string) []string {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}

func (r *run) undefine(directive token) {
	name, ok := r.readName()
	if !ok {
		r.fail(directive, Local, "`undef needs the name of a macro")
		return
	}
	r.set(directive, name, nil)
}

// undefineAll undoes every `define. What the settings define was not defined in that way, and stays.
func (r *run) undefineAll(directive token) {
	c := r.compilation
	r.text.inputs.macroCount = new(len(c.macros))
	names := slices.AppendSeq(slices.Collect(maps.Keys(c.macros)), maps.Keys(r.text.sets))
	if !r.spend(directive, len(names)) {
		return
	}
	for _, name := range names {
		initial := c.initial[name].macro
		if b := r.visible(name); !b.macro.equal(initial) || b.doubt != "" {
			r.set(directive, name, initial)
		}
	}
}

// loss describes the first error before this place, or is "".
func (r *run) loss() string {
	r.text.inputs.loss = new(r.compilation.loss)
	if r.compilation.loss != "" {
		return r.compilation.loss
	}
	return r.text.loss()
}

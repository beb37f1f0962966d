package bind

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"masklint/internal/hdl/vcd"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// fit says how much of the design a scope of a dump has.
type fit struct {
	scope string
	// inputs counts the ports, and inner the other nets and the instances.
	inputs, outputs, inner int
}

func (f fit) total() int { return f.inputs + f.outputs + f.inner }

func (f fit) depth() int { return strings.Count(f.scope, ".") }

// fits rates each scope that has some of the design's inputs, the best first. A testbench often has
// signals named like the ports, but not the nets and instances inside, so of equals the inner one wins.
func (b *Binding) fits(dump *vcd.Dump) []fit {
	names := b.signalsByScope(dump)
	top, outputs := b.design.Top.Template, portsOf(b.design.Top.Template, true)
	var all []fit
	for _, scope := range slices.Sorted(maps.Keys(names)) {
		f := fit{scope: scope}
		for _, net := range top.Nets {
			switch {
			case !names[scope][net.Name]:
			case b.ports[net.Name] != nil:
				f.inputs++
			case outputs[net.Name] != nil:
				f.outputs++
			default:
				f.inner++
			}
		}
		for i := 0; f.inputs > 0 && i < len(top.Children); i++ {
			if names[scope+"."+top.Children[i].Name] != nil {
				f.inner++
			}
		}
		if f.inputs > 0 {
			all = append(all, f)
		}
	}
	slices.SortStableFunc(all, func(x, y fit) int { return cmp.Or(y.total()-x.total(), y.depth()-x.depth()) })
	return all
}

// chooseScope finds the design's own instance in a dump, unless the target names it.
func (b *Binding) chooseScope(dump *vcd.Dump, t *config.Target) (string, error) {
	const namedScopes = 8
	fits := b.fits(dump)
	if slices.ContainsFunc(fits, func(f fit) bool { return f.scope == t.VCD.Scope }) && t.VCD.Scope != "" {
		return t.VCD.Scope, nil
	}
	if t.VCD.Scope != "" || fits == nil {
		var scopes []string
		for _, f := range fits[:min(len(fits), namedScopes)] {
			scopes = append(scopes, f.scope)
		}
		return "", source.Errorf(t.At("vcd", "scope"), "the dump has the target's inputs in these scopes only: [%s]",
			strings.Join(scopes, ", "))
	}
	best := fits[0]
	for _, other := range fits[1:] {
		above, below := strings.HasPrefix(best.scope, other.scope+"."), strings.HasPrefix(other.scope, best.scope+".")
		if other.total() == best.total() && !above || below && other.inner > best.inner {
			return "", source.Errorf(t.At("vcd"), "both %s and %s have the target's inputs; name one as the scope",
				best.scope, other.scope)
		}
	}
	top := b.design.Top.Template
	hasInner := len(top.Nets) > len(top.Ports)
	// A module with inputs is not the root of a simulation, though some simulators dump it so.
	if best.inner == 0 && (hasInner || best.depth() == 0 && best.scope != t.Top) {
		b.warn(t.At("vcd"), "scope "+best.scope+" of the dump has none of the design's inner signals, so it may be "+
			"the testbench; dump the design's own instance, or name this one as the scope")
	}
	return best.scope, nil
}

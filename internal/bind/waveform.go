package bind

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/config"
	"masklint/internal/source"
	"masklint/internal/vcd"
)

// dumped is where a dump has one input bit.
type dumped struct {
	code string
	bit  int
}

// Follow gives the public inputs that are still free their values from a dump: those just before
// each clock edge, from the first edge after the asynchronous resets are released.
func (b *Binding) Follow(dump *vcd.Dump, t *config.Target) error {
	scope, err := b.chooseScope(dump, t)
	if err != nil {
		return err
	}
	found, wanted, clock := b.locate(dump, scope), map[string]bool{}, b.Flat.Clock
	if _, ok := found[clock.Input]; !ok {
		return source.Errorf(t.At("vcd"), "cycles are counted by the design's clock, but it has none, or scope %s of the dump lacks it", scope)
	}
	for _, d := range found {
		wanted[d.code] = true
	}
	level := func(values vcd.Values, id netlist.ID) byte { return values.Bit(found[id].code, found[id].bit) }
	active := func(low bool) byte { return map[bool]byte{false: '1', true: '0'}[low] }
	var edges []map[netlist.ID]masking.Level
	skip, cutOff := t.VCD.Start, false
	// The cycles after the target's show whether the inputs go on changing.
	err = dump.Steps(wanted, func(before, after vcd.Values) bool {
		if level(before, clock.Input) != active(!clock.Low) || level(after, clock.Input) != active(clock.Low) {
			return true
		}
		inReset := false
		for _, reset := range b.Flat.Resets {
			_, known := found[reset.Input]
			inReset = inReset || known && level(before, reset.Input) != active(!reset.Low)
		}
		if cutOff = inReset && len(edges) > 0 || len(edges) > config.MaxCycles; cutOff {
			return false
		}
		if !inReset {
			if skip--; skip < 0 {
				edges = append(edges, map[netlist.ID]masking.Level{})
				for id := range found {
					edges[len(edges)-1][id] = map[byte]masking.Level{'0': masking.Low, '1': masking.High}[level(before, id)]
				}
			}
		}
		return true
	})
	if err != nil {
		return err
	}
	if len(edges) < t.Cycles {
		return source.Errorf(t.At("cycles"), "the dump has only %d cycles out of reset", len(edges))
	}
	if cutOff {
		edges = append(edges, nil) // what follows is not known
	}
	for _, s := range b.Selections {
		if s.Role == Public && s.values == nil && !slices.Contains(s.Wires, clock.Input) {
			b.schedule(s, found, edges, t)
		}
	}
	return nil
}

func (b *Binding) schedule(s *Selection, found map[netlist.ID]dumped, edges []map[netlist.ID]masking.Level, t *config.Target) {
	if slices.ContainsFunc(s.Wires, func(id netlist.ID) bool { return found[id].code == "" }) {
		b.warn(t.At("vcd"), "the dump lacks "+s.Text+", so the adversary picks it")
		return
	}
	s.Dumped = true
	for _, id := range s.Wires {
		scheduled := masking.Scheduled{Input: id}
		for _, edge := range edges {
			scheduled.Values = append(scheduled.Values, edge[id])
		}
		b.Spec.Schedule = append(b.Spec.Schedule, scheduled)
	}
}

// chooseScope takes the outermost of the scopes that have most of the inputs, unless the target names one.
func (b *Binding) chooseScope(dump *vcd.Dump, t *config.Target) (string, error) {
	inputs := map[string]map[string]bool{}
	for _, v := range dump.Variables {
		if name, _, _ := strings.Cut(v.Name, "["); b.ports[name] != nil {
			if inputs[v.Scope] == nil {
				inputs[v.Scope] = map[string]bool{}
			}
			inputs[v.Scope][name] = true
		}
	}
	scopes := slices.SortedFunc(maps.Keys(inputs), func(x, y string) int {
		return cmp.Or(len(inputs[y])-len(inputs[x]), strings.Count(x, ".")-strings.Count(y, "."), strings.Compare(x, y))
	})
	if t.VCD.Scope != "" && inputs[t.VCD.Scope] != nil {
		return t.VCD.Scope, nil
	}
	if t.VCD.Scope != "" || scopes == nil {
		return "", source.Errorf(t.At("vcd", "scope"), "the dump has the target's inputs in these scopes only: [%s]", strings.Join(scopes[:min(len(scopes), 8)], ", "))
	}
	// A scope below the first may be the design itself, but one beside it is another instance.
	for _, other := range scopes[1:] {
		if len(inputs[other]) == len(inputs[scopes[0]]) && !strings.HasPrefix(other, scopes[0]+".") {
			return "", source.Errorf(t.At("vcd"), "both %s and %s have the target's inputs; name one as the scope", scopes[0], other)
		}
	}
	return scopes[0], nil
}

func (b *Binding) locate(dump *vcd.Dump, scope string) map[netlist.ID]dumped {
	found := map[netlist.ID]dumped{}
	for _, v := range dump.Variables {
		name, _, _ := strings.Cut(v.Name, "[")
		port := b.ports[name]
		if v.Scope != scope || port == nil {
			continue
		}
		layout, _ := b.design.Type(b.design.Top.Template, port)
		selector := v.Name[len(name):]
		// A whole port may come with its range flattened, and an element with its own.
		positions, err := layout.Select(selector)
		if last := strings.LastIndex(selector, "["); last >= 0 && (err != nil || len(positions) != v.Width) {
			positions, _ = layout.Select(selector[:last])
		}
		if len(positions) == v.Width {
			for bit, id := range b.wires(&Selection{Port: name, positions: positions}) {
				found[id] = dumped{v.Code, bit}
			}
		}
	}
	return found
}

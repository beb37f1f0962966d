package control

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"masklint/engine/internal/runs/ternary"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// The steady state is followed from reset for some cycles, and then for ever more, up to a limit. No run is followed
// for more than some pairs of wire and cycle.
const (
	fewestTraced = 16
	mostTraced   = 1024
	tracedValues = 1 << 26
)

// scatteredSecrets returns those of which each share gets to an output or a convergence, but never two of one
// sharing: the ports carry a new one before the design has taken all its shares.
func scatteredSecrets(ctx context.Context, n *netlist.Netlist, spec *masking.Spec, l *labels.Labels) (secrets []int) {
	var changing []int
	for i := range spec.Secrets {
		if spec.Secrets[i].IsRedrawn() {
			changing = append(changing, i)
		}
	}
	last := min(cmp.Or(spec.Cycles, mostTraced), tracedValues/len(n.Gates))
	for cycles := fewestTraced; len(changing) > 0 && ctx.Err() == nil; cycles *= 4 {
		taken := traceInputs(n, spec, l, min(cycles, last))
		secrets = nil
		changing = slices.DeleteFunc(changing, func(secret int) bool {
			each, whole := taken.of(spec, &spec.Secrets[secret])
			if each && !whole {
				secrets = append(secrets, secret)
			}
			return whole
		})
		if cycles >= last {
			break
		}
	}
	return secrets
}

// takenInputs marks, by cycle and input, the values that may get to an output or a convergence.
type takenInputs [][]bool

// of reports whether each share of a secret is taken at some time, and whether all of one sharing are.
func (t takenInputs) of(spec *masking.Spec, secret *masking.Secret) (each, whole bool) {
	all := uint64(1)<<len(secret.Shares) - 1
	var ever uint64
	byDrawing := map[int]uint64{}
	for cycle, taken := range t {
		for index, share := range secret.Shares {
			if secret.IsValidIn(spec, cycle) && slices.ContainsFunc(share, func(id netlist.ID) bool { return taken[id] }) {
				ever |= 1 << index
				byDrawing[secret.DrawnFor(cycle)] |= 1 << index
			}
		}
	}
	return ever == all, slices.Contains(slices.Collect(maps.Values(byDrawing)), all)
}

// traceInputs goes forward for the values that control decides, and then back along the ways that these leave open.
func traceInputs(n *netlist.Netlist, spec *masking.Spec, l *labels.Labels, cycles int) takenInputs {
	var known [][]masking.Level
	for r := NewRun(n, spec); r.Cycle < cycles; r.Next() {
		// While control is unknown in reset, every way would seem open.
		if r.Cycle < 0 {
			continue
		}
		levels := make([]masking.Level, len(n.Gates))
		for id, value := range r.Values {
			levels[id] = value.Level()
		}
		known = append(known, levels)
	}
	ends := l.Convergences()
	for _, port := range n.Ports {
		if port.Output {
			ends = append(ends, port.Bits...)
		}
	}
	taken := make(takenInputs, cycles)
	var loading []netlist.ID
	for cycle, levels := range slices.Backward(known) {
		var needed []bool
		needed, loading = neededInCycle(n, levels, slices.Concat(ends, loading))
		taken[cycle] = slices.Clone(needed[:n.InputEnd()])
	}
	return taken
}

// neededInCycle marks what some wires read within a cycle, and returns the wires that their registers loaded before it.
func neededInCycle(
	n *netlist.Netlist, levels []masking.Level, wires []netlist.ID,
) (needed []bool, loading []netlist.ID) {
	needed = make([]bool, len(n.Gates))
	for _, id := range wires {
		needed[id] = true
	}
	for id := len(n.Gates) - 1; id > int(netlist.One); id-- {
		switch g := &n.Gates[id]; {
		case !needed[id] || levels[id] != masking.Any:
		case g.Op == netlist.Reg:
			loading = append(loading, g.In[0])
		default:
			for _, in := range ternary.Passing(g, func(in netlist.ID) ternary.Word { return ternary.OfLevel(levels[in]) }) {
				needed[in] = true
			}
		}
	}
	return needed, loading
}

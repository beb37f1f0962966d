package sequences

import (
	"cmp"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Groups parts some wires by the control that steers them, so that the states of independent units are not
// multiplied. The least control comes first. Wires for which all sequences are alike are left out.
func (d *Design) Groups(wires []netlist.ID) (groups [][]netlist.ID) {
	controls := d.controls(wires)
	places := map[bitSet]int{}
	for _, id := range wires {
		own := controls[id]
		steered := own.has(freeInput) || d.Spec.Cycles == 0 && own != bitSet{}
		if !steered && len(d.Spec.Assumed) == 0 {
			continue
		}
		if _, known := places[own]; !known {
			places[own] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[own]] = append(groups[places[own]], id)
	}
	slices.SortStableFunc(groups, func(a, b []netlist.ID) int {
		return cmp.Compare(controls[a[0]].count(), controls[b[0]].count())
	})
	return groups
}

// freeInput is the bit of all the inputs that the adversary picks.
const freeInput = 0

// maxPasses bounds the work of controls. A set that is too small only puts a wire into another group.
const maxPasses = 64

// controls gives each wire the public inputs and registers that steer it. Where they are many, several share a bit.
func (d *Design) controls(wires []netlist.ID) []bitSet {
	sets := d.ownControls()
	if d.Spec.Cycles > 0 && !slices.ContainsFunc(sets, func(set bitSet) bool { return set.has(freeInput) }) {
		return make([]bitSet, len(sets))
	}
	feeding := d.Spec.Feeding(d.Netlist, wires...)
	for pass, grown := 0, true; grown && pass < maxPasses; pass++ {
		grown = false
		for id := netlist.One + 1; int(id) < len(sets); id++ {
			if feeding[id] {
				own := sets[id]
				sets[id] = own.union(d.inherited(sets, id))
				grown = grown || sets[id] != own
			}
		}
	}
	return sets
}

func (d *Design) inherited(sets []bitSet, id netlist.ID) bitSet {
	set := sets[d.waitsFor[id]]
	for _, in := range d.Netlist.Gates[id].Inputs() {
		if d.isPublic(id) || !d.isPublic(in) || d.steering[in] != inert {
			set = set.union(sets[in])
		}
	}
	return set
}

func (d *Design) ownControls() []bitSet {
	var steers []netlist.ID
	for id, how := range d.steering {
		if how != inert {
			steers = append(steers, netlist.ID(id))
		}
	}
	fixed := map[netlist.ID]bool{}
	for _, reset := range d.Spec.Resets {
		fixed[reset.Input] = true
	}
	for _, s := range d.Spec.Schedule {
		fixed[s.Input] = len(s.Values) > 0 && !slices.Contains(s.Values, masking.Any)
	}
	sets := make([]bitSet, len(d.Netlist.Gates))
	count := 0
	for id, feeds := range d.Netlist.Feeding(steers...) {
		op := d.Netlist.Gates[id].Op
		if !feeds || op != netlist.Reg && (op != netlist.Input || fixed[netlist.ID(id)] || d.unnamed[netlist.ID(id)]) {
			continue
		}
		sets[id].add(freeInput + 1 + count%(setSize-1))
		count++
		if op == netlist.Input {
			sets[id].add(freeInput)
		}
	}
	return sets
}

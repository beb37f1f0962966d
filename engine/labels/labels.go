// Package labels propagates share indices through a netlist, in time linear in its size.
//
// A wire that some share index never reaches is a function of the other shares, of random and of
// public values, in every cycle and under glitches too. Any proper subset of a uniform sharing is
// independent of its secret, so such a wire is secure against one probe.
package labels

import (
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Label has bit i set if share i of some secret reaches a wire.
type Label uint32

// Random is set in the label of a wire that a random bit reaches.
const Random Label = 1 << 31

// MaxShares is the most shares that a label can tell apart.
const MaxShares = 31

// Shares leaves only the share indices.
func (l Label) Shares() uint32 { return uint32(l &^ Random) }

// Labels is the result of propagation.
type Labels struct {
	// AllCycles labels each wire across registers, and OneCycle with registers cut.
	AllCycles, OneCycle []Label
	// Both holds the share indices that every secret has.
	Both Label

	netlist *netlist.Netlist
	// meets marks gates that were labelled BOTH while none of their inputs was. In a feedback loop
	// the final labels no longer show this.
	meets []bool
}

// Compute labels every wire.
func Compute(n *netlist.Netlist, spec *masking.Spec) *Labels {
	size := len(n.Gates)
	l := &Labels{AllCycles: make([]Label, size), OneCycle: make([]Label, size), Both: Random - 1, netlist: n, meets: make([]bool, size)}
	for _, secret := range spec.Secrets {
		l.Both &= 1<<len(secret.Shares) - 1
		for index, share := range secret.Shares {
			for _, id := range share {
				l.AllCycles[id] = 1 << index
			}
		}
	}
	for _, random := range spec.Randoms {
		l.AllCycles[random.Input] = Random
	}
	copy(l.OneCycle, l.AllCycles)

	var loops []netlist.ID
	for id := n.InputEnd(); int(id) < size; id++ {
		l.update(id)
		if g := &n.Gates[id]; g.Op != netlist.Reg {
			l.OneCycle[id] = l.OneCycle[g.In[0]] | l.OneCycle[g.In[1]] | l.OneCycle[g.In[2]]
		} else if n.ClosesLoop(id) {
			loops = append(loops, id)
		}
	}
	if len(loops) > 0 {
		l.settle(loops)
	}
	return l
}

func (l *Labels) update(id netlist.ID) (changed bool) {
	in := &l.netlist.Gates[id].In
	a, b, s := l.AllCycles[in[0]], l.AllCycles[in[1]], l.AllCycles[in[2]]
	label := a | b | s
	if l.IsBoth(label) && !l.IsBoth(a) && !l.IsBoth(b) && !l.IsBoth(s) {
		l.meets[id] = true
	}
	changed, l.AllCycles[id] = l.AllCycles[id] != label, label
	return changed
}

// settle carries labels round feedback loops. A label only grows, so each wire changes at most
// once for each of its bits.
func (l *Labels) settle(work []netlist.ID) {
	fanout := l.netlist.Fanout()
	for ; len(work) > 0; work = work[1:] {
		if l.update(work[0]) {
			work = append(work, fanout.Of(work[0])...)
		}
	}
}

// IsBoth reports whether a label holds every share index.
func (l *Labels) IsBoth(label Label) bool { return label&l.Both == l.Both }

// Flagged reports whether every share index reaches a wire, in any number of cycles.
func (l *Labels) Flagged(id netlist.ID) bool { return l.IsBoth(l.AllCycles[id]) }

// Convergences returns the gates at which the shares first meet. Every flagged wire is at or downstream of one.
func (l *Labels) Convergences() []netlist.ID {
	var found []netlist.ID
	for id, meets := range l.meets {
		if meets {
			found = append(found, netlist.ID(id))
		}
	}
	return found
}

// Depths returns the most registers on a path to each wire, leaving out the way round a loop.
func Depths(n *netlist.Netlist) []int32 {
	depths := make([]int32, len(n.Gates))
	for id := n.InputEnd(); int(id) < len(n.Gates); id++ {
		g := &n.Gates[id]
		depths[id] = max(depths[g.In[0]], depths[g.In[1]], depths[g.In[2]])
		if g.Op == netlist.Reg {
			depths[id]++
		}
	}
	return depths
}

// Structure counts flagged wires, by the four root causes.
func (l *Labels) Structure() verdict.Structure {
	var s verdict.Structure
	n := l.netlist
	depths := Depths(n)
	for id := n.InputEnd(); int(id) < len(n.Gates); id++ {
		g := &n.Gates[id]
		s.Cells++
		s.RegisterDepth = max(s.RegisterDepth, int(depths[id]))
		if g.Op == netlist.Reg {
			s.FlipFlops++
		}
		if l.IsBoth(l.OneCycle[id]) {
			s.SingleCycle++
		}
		if !l.Flagged(id) {
			continue
		}
		s.MultiCycle++
		switch {
		case g.Op == netlist.Reg:
			s.Register++
		case l.meets[id]:
			s.Convergence++
		case l.allFlagged(g.Inputs()):
			s.Downstream++
		default:
			s.Amplification++
		}
	}
	return s
}

func (l *Labels) allFlagged(wires []netlist.ID) bool {
	for _, id := range wires {
		if !l.Flagged(id) {
			return false
		}
	}
	return true
}

// Result is all that the labels can tell: each flagged wire is unknown, and each convergence an origin.
func (l *Labels) Result() *verdict.Result {
	r := &verdict.Result{Structure: l.Structure(), Wires: make([]verdict.Wire, len(l.AllCycles)), Convergences: l.Convergences()}
	for id, label := range l.AllCycles {
		r.Wires[id].Shares, r.Wires[id].Random = label.Shares(), label&Random != 0
		if l.IsBoth(label) {
			r.Wires[id].Flagged, r.Wires[id].Verdict, r.Verdict = true, verdict.Unknown, verdict.Unknown
		}
	}
	for _, id := range r.Convergences {
		r.Origins = append(r.Origins, verdict.Origin{Wire: id, Verdict: verdict.Unknown})
	}
	return r
}

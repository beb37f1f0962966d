package labels

import (
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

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
		if !l.spec.Probes(id) {
			continue
		}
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
	r := &verdict.Result{
		Structure:    l.Structure(),
		Wires:        make([]verdict.Wire, len(l.AllCycles)),
		Convergences: l.Convergences(),
	}
	for id, label := range l.AllCycles {
		wire := verdict.Wire{Shares: label.Shares(), Random: label&Random != 0, Flagged: l.Flagged(netlist.ID(id))}
		if wire.Flagged {
			wire.Verdict = verdict.Unknown
			r.Verdict = verdict.Unknown
		}
		r.Wires[id] = wire
	}
	for _, id := range r.Convergences {
		r.Origins = append(r.Origins, verdict.Origin{Wire: id, Verdict: verdict.Unknown})
	}
	return r
}

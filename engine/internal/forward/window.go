package forward

import (
	"slices"

	"github.com/zeebo/xxh3"

	"masklint/engine/inputs"
	"masklint/engine/internal/summary"
	"masklint/engine/logic"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
)

// start is the state in a cycle, in the terms of a summary. In the first cycle of a run it has neither.
type start struct {
	cycle   int
	state   *unroll.Snapshot
	summary *summary.Summary
}

func (p *Prover) unrollFrom(s *start) *unroll.Unroller {
	if s.summary == nil {
		return p.run.Resume(nil, logic.New(), &inputs.Space{})
	}
	space := &inputs.Space{
		Variables: slices.Clone(s.summary.Space.Variables),
		Sharings:  slices.Clone(s.summary.Space.Sharings),
	}
	return p.run.Resume(s.state, s.summary.Graph.Clone(), space)
}

// window is an unrolling of the one or two cycles that a probe sees.
type window struct {
	*unroll.Unroller
	start *start
	// next is the state in the cycle after the start, in this window's terms.
	next *unroll.Snapshot
	// nodes is how many the graph had when it held nothing but that.
	nodes int
}

func (p *Prover) openWindow(s *start) {
	u := p.unrollFrom(s)
	p.window = &window{Unroller: u, start: s, next: u.Snapshot(s.cycle + 1)}
	p.window.nodes = len(u.Graph.Nodes)
	p.recent.offer(s)
	p.stuck = u.Exhausted()
}

// A summary may have this many gates and take this much work, and more for each gate of the netlist.
const (
	baseSummarySize = 1 << 12
	summaryPerGate  = 8
	baseWork        = 1 << 22
	workPerGate     = 512
)

// advance moves the window on by one cycle, and returns a digest of the state in which it now starts.
func (p *Prover) advance() xxh3.Uint128 {
	state := p.window.next
	var wires []netlist.ID
	for id, value := range state.Values {
		if !value.IsConstant() {
			wires = append(wires, netlist.ID(id))
		}
	}
	summarised, negated := p.summarise(wires)
	for i, id := range wires {
		state.Values[id] = summarised.Values[i].NotIf(negated[i])
	}
	p.digest.functions(summarised.Graph, summarised.Space)
	for id, g := range p.run.Netlist.Gates {
		if g.Op <= netlist.Reg {
			p.digest.number(int(state.Values[id]))
			p.digest.flag(state.Quiet[id])
		}
	}
	p.openWindow(&start{cycle: state.Cycle, state: state, summary: summarised})
	return p.digest.sum()
}

// summarise restates some wires of the next state. Constants, such as a round counter, take no part,
// so equal rounds are summarised once. Nor do the negations that round constants leave on passing values.
func (p *Prover) summarise(wires []netlist.ID) (_ *summary.Summary, negated []bool) {
	w := p.window
	request := &summary.Request{
		Graph:     &logic.Graph{Nodes: w.Graph.Nodes[:w.nodes]},
		Space:     w.Space,
		Earlier:   w.start.summary,
		AllShares: w.Labels.Both.Shares(),
		MaxSize:   baseSummarySize + summaryPerGate*len(w.Netlist.Gates),
		Work:      baseWork + workPerGate*len(w.Netlist.Gates),
	}
	p.digest.functions(request.Graph, request.Space)
	for _, id := range wires {
		value, prospect := w.next.Values[id], p.outlook.prospect(id, w.next.Cycle)
		negate := value.Negated() && prospect != summary.Lasting
		negated = append(negated, negate)
		value = value.NotIf(negate)
		request.Values = append(request.Values, value)
		request.Prospects = append(request.Prospects, prospect)
		p.digest.number(int(value))
		p.digest.number(int(prospect))
	}
	key := p.digest.sum()
	summarised, known := p.summaries.Get(key)
	if !known {
		summarised = p.summariser.Summarise(request)
		p.summaries.Add(key, summarised)
	}
	return summarised, negated
}

package forward

import (
	"slices"

	"github.com/zeebo/xxh3"

	"masklint/engine/inputs"
	"masklint/engine/internal/proofs/summary"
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
	// request has the graph and the space as they were when they held nothing but that. Probes only add
	// to them, so the summary can be made meanwhile.
	request *summary.Request
	// following is nil until it is made.
	following *start
}

func (p *Prover) openWindow(s *start) {
	u := p.unrollFrom(s)
	next := u.Snapshot(s.cycle + 1)
	request := &summary.Request{
		Graph:     &logic.Graph{Nodes: u.Graph.Nodes},
		Space:     new(*u.Space),
		Earlier:   s.summary,
		AllShares: u.Labels.Both.Shares(),
		MaxSize:   baseSummarySize + summaryPerGate*len(u.Netlist.Gates),
		Work:      baseWork + workPerGate*len(u.Netlist.Gates),
	}
	p.window = &window{Unroller: u, start: s, next: next, request: request}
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
	p.summariseNext()
	s := p.window.following
	p.digest.functions(s.summary.Graph, s.summary.Space)
	for id, g := range p.run.Netlist.Gates {
		if g.Op <= netlist.Reg {
			p.digest.number(int(s.state.Values[id]))
			p.digest.flag(s.state.Quiet[id])
		}
	}
	p.openWindow(s)
	return p.digest.sum()
}

// summariseNext makes the start of the following window. It shares nothing with a survey.
//
// Constants, such as a round counter, take no part, so equal rounds are summarised once. Nor do the
// negations that round constants leave on passing values.
func (p *Prover) summariseNext() {
	if p.window.following != nil {
		return
	}
	state, request := p.window.next, p.window.request
	var key digest
	key.functions(request.Graph, request.Space)
	var wires []int
	var negated []bool
	for id, value := range state.Values {
		if value.IsConstant() {
			continue
		}
		prospect := p.outlook.prospect(netlist.ID(id), state.Cycle)
		negate := value.Negated() && prospect != summary.Lasting
		wires = append(wires, id)
		negated = append(negated, negate)
		request.Values = append(request.Values, value.NotIf(negate))
		request.Prospects = append(request.Prospects, prospect)
		key.number(int(value.NotIf(negate)))
		key.number(int(prospect))
	}
	summarised := p.summarise(key.sum(), request)
	for i, id := range wires {
		state.Values[id] = summarised.Values[i].NotIf(negated[i])
	}
	p.window.following = &start{cycle: state.Cycle, state: state, summary: summarised}
}

func (p *Prover) summarise(key xxh3.Uint128, request *summary.Request) *summary.Summary {
	summarised, known := p.summaries.Get(key)
	if !known {
		summarised = p.summariser.Summarise(request)
		p.summaries.Add(key, summarised)
	}
	return summarised
}

package trial

import (
	"context"
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/logic"
	"masklint/engine/netlist"
	"masklint/engine/parallel"
)

// design is what it takes to make any run again.
type design struct {
	Subject
	limits  limits
	carried []netlist.ID
	workers []worker
	// chosen is the stimulus of the group publicChosen.
	chosen int
	// freshBatches counts those that confirmations have used up.
	freshBatches uint64
}

// worker is the memory of one core.
type worker struct {
	machine  lanes.Machine
	stimulus stimulus
	state    []lanes.Block
	counts   []uint32
}

func newDesign(subject Subject, l limits, wires []netlist.ID) *design {
	d := &design{Subject: subject, limits: l, workers: make([]worker, parallel.Workers())}
	if !subject.Start.IsSteady() {
		d.carried = carriedWires(subject.Netlist, subject.Spec, wires)
	}
	return d
}

// sweep is some batches in one window.
type sweep struct {
	*design
	window  *window
	batches []batch
	// states holds, by batch, the values at the window's cut.
	states [][]lanes.Block
}

func (d *design) newSweep(batches []batch) *sweep {
	return &sweep{design: d, window: d.firstWindow(), batches: batches, states: make([][]lanes.Block, len(batches))}
}

// capacity is how many batches one sweep may have.
func (d *design) capacity() int { return max(d.limits.stateBlocks/max(len(d.carried), 1), 1) }

// only returns the sweep of some of the batches, to run programs on.
func (s *sweep) only(from, to int) *sweep {
	return &sweep{design: s.design, window: s.window, batches: s.batches[from:to], states: s.states[from:to]}
}

func (s *sweep) runBatch(w *worker, i int, p *lanes.Program, store func(output int, value *lanes.Block)) {
	w.stimulus.begin(s, i)
	w.machine.Run(p, lanes.Ports{Load: w.stimulus.load, Store: store, Counts: w.counts})
}

// read shows some values in every batch. Calls for one batch never overlap.
func (s *sweep) read(ctx context.Context, values []logic.Lit, show func(batch, index int, value *lanes.Block)) {
	p := compileValues(s.window.Graph, values)
	parallel.For(ctx, len(s.batches), func(core, i int) {
		var block lanes.Block
		s.runBatch(&s.workers[core], i, p, func(index int, node *lanes.Block) {
			copyValue(&block, node, values[index])
			show(i, index, &block)
		})
	})
}

func compileValues(g *logic.Graph, values []logic.Lit) *lanes.Program {
	nodes := make([]lanes.Node, len(values))
	for i, value := range values {
		nodes[i] = lanes.Node(value.Node())
	}
	return lanes.Compile(g, nil, nodes)
}

func copyValue(into, node *lanes.Block, value logic.Lit) {
	*into = *node
	if value.Negated() {
		into.Invert()
	}
}

// enter takes the batches to the cut of another window, which must lie within their own.
func (s *sweep) enter(ctx context.Context, next *window) {
	if next.cut != nil {
		values := make([]logic.Lit, len(next.cut.wires))
		for i, id := range next.cut.wires {
			values[i] = s.window.At(id, next.cut.cycle)
		}
		p := compileValues(s.window.Graph, values)
		parallel.For(ctx, len(s.batches), func(core, i int) {
			w := &s.workers[core]
			state := slices.Grow(w.state[:0], len(values))[:len(values)]
			s.runBatch(w, i, p, func(index int, node *lanes.Block) { copyValue(&state[index], node, values[index]) })
			w.state, s.states[i] = s.states[i], state
		})
	}
	s.window = next
}

// rerun takes batches from the start up to a cycle, and visits each window on the way. It reports
// whether it got there. There may be too many batches for one sweep; a visit is told its first.
func (d *design) rerun(ctx context.Context, batches []batch, cycle int, visit func(s *sweep, first int)) bool {
	for first := 0; first < len(batches); first += d.capacity() {
		s := d.newSweep(batches[first:min(first+d.capacity(), len(batches))])
		for {
			d.extend(s.window, cycle)
			visit(s, first)
			w := s.window
			if w.last < cycle {
				s.enter(ctx, d.after(w))
			}
			if ctx.Err() != nil || w.Exhausted() {
				return false
			}
			if w.last >= cycle {
				break
			}
		}
	}
	return true
}

// bring makes the state of some batches at a window's cut again, where there was no room to keep it.
func (d *design) bring(ctx context.Context, batches []batch, w *window) *sweep {
	brought := &sweep{design: d, window: w, batches: batches, states: make([][]lanes.Block, len(batches))}
	if w.cut == nil {
		return brought
	}
	d.rerun(ctx, batches, w.cut.cycle, func(s *sweep, first int) {
		if s.window.last >= w.cut.cycle {
			arrived := *s
			arrived.enter(ctx, w)
			copy(brought.states[first:], arrived.states)
		}
	})
	return brought
}

func (w *window) covers(cycle int) bool { return w.first <= cycle && cycle <= w.last }

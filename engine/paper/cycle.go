package paper

import (
	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/unroll"
)

// cycle holds the wires that every share index reaches within one cycle.
type cycle struct {
	*precise.Job
	wires []netlist.ID
	// shared has the secrets' true sharing. In raw every bit of a share is free, as the first two stages take it.
	shared, raw *unroll.Unroller
	// values and rawValues give each of the wires in those two.
	values, rawValues []logic.Lit
	decider           *decide.Decider
}

func newCycle(job *precise.Job) *cycle {
	raw := &masking.Spec{Randoms: job.Spec.Randoms, Bounded: job.Spec.Bounded}
	shared := *job.Spec
	shared.Secrets = nil
	for _, s := range job.Spec.Secrets {
		s.Streaming = false // one cycle has one sharing in any case
		shared.Secrets = append(shared.Secrets, s)
		raw.Secrets = append(raw.Secrets, masking.Secret{Sharing: s.Sharing})
	}
	c := &cycle{
		Job:    job,
		shared: unroll.New(job.Netlist, &shared, job.Labels, unroll.Cut),
		raw:    unroll.New(job.Netlist, raw, job.Labels, unroll.Cut),
	}
	for id := range netlist.ID(len(job.Netlist.Gates)) {
		if c.flagged(id) {
			c.wires = append(c.wires, id)
			c.values = append(c.values, c.shared.At(id, 0))
			c.rawValues = append(c.rawValues, c.raw.At(id, 0))
		}
	}
	for _, s := range c.shared.Space.Sharings {
		for i := range s.Count * s.Width {
			c.shared.Graph.Var(s.First + i) // now, so that the graph does not grow while it is read
		}
	}
	c.decider = decide.New(c.shared.Graph, c.shared.Space, job.Memo)
	return c
}

// flagged reports whether every share index reaches a wire within the cycle.
func (c *cycle) flagged(id netlist.ID) bool {
	return c.Labels.IsBoth(c.Labels.OneCycle[id]) && c.Spec.Probes(id)
}

// sadcQuery makes share 0 a function of the secret, as the paper does even where the wire lacks another share.
func (c *cycle) sadcQuery(i int) *count.Query {
	g, outputs := c.shared.Graph, []logic.Lit{c.values[i]}
	_, _, sources := logic.Extract(g, outputs)
	for _, source := range c.shared.Space.WithWholeSharings(sources) {
		outputs = append(outputs, g.Var(source))
	}
	q := count.NewQuery(g, outputs, c.shared.Space)
	q.Outputs = q.Outputs[:1]
	return q.Compact()
}

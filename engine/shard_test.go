package engine_test

import (
	"maps"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

// pooled is what some results say together.
type pooled struct {
	tuples verdict.Coverage
	// first holds the least rank of each kind of failing tuple.
	first map[string][]int
	clean bool
}

func pool(results ...*verdict.Result) pooled {
	p := pooled{first: map[string][]int{}, clean: true}
	for _, result := range results {
		p.tuples.Total += result.Tuples.Total
		p.tuples.Decided += result.Tuples.Decided
		p.clean = p.clean && (result.Verdict == verdict.Secure || result.Part != nil && result.Part.Proved != nil)
		for _, o := range result.Origins {
			known, isKnown := p.first[o.Kind()]
			if o.Verdict >= verdict.Violated && (!isKnown || slices.Compare(o.Rank, known) < 0) {
				p.first[o.Kind()] = o.Rank
			}
		}
	}
	return p
}

func inShards(t *testing.T, e *engine.Engine, c *circuit, q masking.Question, shards int) (parts []*verdict.Result) {
	q.Shards = shards
	for q.Shard = 1; q.Shard <= shards; q.Shard++ {
		part := analyze(t, e, c, q)
		if part.Verdict == verdict.Secure {
			t.Fatalf("shard %d of %d is secure on its own", q.Shard, shards)
		}
		parts = append(parts, part)
	}
	return parts
}

func TestShardsTogetherDecideEachTupleOnce(t *testing.T) {
	t.Parallel()
	e := engine.New(smt.Solvers{})
	clean, failing := 0, 0
	for seed := range *circuits / 4 {
		c := randomCircuit(seed, false)
		last := netlist.ID(len(c.Gates) - 1)
		c.spec.Outputs = []masking.Sharing{{Shares: [][]netlist.ID{{last - 1}, {last}}}}
		q := masking.Question{Order: 2, Notion: masking.Notion(seed % 4), KeepGoing: true, Samples: masking.NoTest}
		want, got := pool(analyze(t, e, c, q)), pool(inShards(t, e, c, q, 2+int(seed%3))...)
		if got.tuples != want.tuples || got.clean != want.clean || !maps.EqualFunc(got.first, want.first, slices.Equal) {
			t.Fatalf("seed %d: the shards give %+v, and one run %+v", seed, got, want)
		}
		if want.clean {
			clean++
		} else {
			failing++
		}
	}
	if clean == 0 || failing == 0 {
		t.Errorf("%d circuits held and %d failed", clean, failing)
	}
}

package analysis

import (
	"context"

	"masklint/engine/decide"
	"masklint/engine/internal/sampling/trial"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// kind is equal for the origins that one description serves.
type kind struct {
	group   int
	verdict verdict.Verdict
	settled bool
	// What a waiver leaves of a group needs a witness of its own.
	acceptance verdict.Acceptance
}

// byKind returns the indices of some wires, in lists of one kind.
func (a *analysis) byKind(wires []netlist.ID) (lists [][]int) {
	indices := map[kind]int{}
	for i, id := range wires {
		t := a.worst[id]
		key := kind{group: a.Group(id), verdict: t.Verdict, settled: t.Settled, acceptance: a.Acceptance(id, t.Verdict)}
		if _, known := indices[key]; !known {
			indices[key] = len(lists)
			lists = append(lists, nil)
		}
		lists[indices[key]] = append(lists[indices[key]], i)
	}
	return lists
}

// describer makes the origins of some wires.
type describer struct {
	*analysis
	wires    []netlist.ID
	origins  []verdict.Origin
	builders map[*decide.Survey]*witness.Builder
	// The leaks that the test found get their witnesses together, at the end.
	sampledOrigins []*verdict.Origin
	sampledLeaks   []*trial.Leak
}

// describe makes origins of unproved wires. The worst of each kind describes the others, and has the witness.
func (a *analysis) describe(ctx context.Context, wires []netlist.ID) ([]verdict.Origin, error) {
	d := &describer{
		analysis: a,
		wires:    wires,
		origins:  make([]verdict.Origin, len(wires)),
		builders: map[*decide.Survey]*witness.Builder{},
	}
	for _, members := range a.byKind(wires) {
		if err := d.describeKind(ctx, members); err != nil {
			return nil, err
		}
	}
	witnesses, err := trial.Witnesses(ctx, d.sampledLeaks)
	for i, found := range witnesses {
		d.sampledOrigins[i].Witness = found
	}
	a.Steer(d.origins)
	return d.origins, err
}

// describeKind also gives each other use of a leaking expression a witness, if it leaks in the same model.
// So the uses never change a finding's rule, which baselines and waivers depend on.
func (d *describer) describeKind(ctx context.Context, members []int) error {
	leader := d.worstOf(d.wires, members)
	common := d.summarise(ctx, leader)
	if err := d.adopt(ctx, common, leader, members); err != nil || common.Verdict != verdict.Leak {
		return err
	}
	for _, use := range d.otherUses(leader, members) {
		first := d.worstOf(d.wires, use)
		own := d.summarise(ctx, first)
		if own.Model != common.Model {
			continue
		}
		if err := d.adopt(ctx, own, first, use); err != nil {
			return err
		}
	}
	return nil
}

// otherUses divides the members of a kind by their use, and leaves out that of the leader.
func (d *describer) otherUses(leader int, members []int) (lists [][]int) {
	const mostUses = 16
	if d.Use == nil || len(members) == 1 {
		return nil
	}
	indices, known := map[int]int{}, d.Use(d.wires[leader])
	for _, i := range members {
		use := d.Use(d.wires[i])
		if use == known {
			continue
		}
		if _, listed := indices[use]; !listed {
			indices[use] = len(lists)
			lists = append(lists, nil)
		}
		lists[indices[use]] = append(lists[indices[use]], i)
	}
	return lists[:min(len(lists), mostUses)]
}

// summarise returns what one wire has in common with those that it describes.
func (d *describer) summarise(ctx context.Context, leader int) verdict.Origin {
	t := d.worst[d.wires[leader]]
	common := verdict.Origin{Verdict: t.Verdict, Why: t.Why}
	if t.Verdict == verdict.Leak {
		common.Model = d.weakestModel(ctx, t)
		common.Why = d.likelyCause(t, common.Model)
	} else {
		common.Prospect = verdict.ProspectOf(t.mayYield())
	}
	return common
}

// adopt describes some members alike, and gives their leader its witness.
func (d *describer) adopt(ctx context.Context, common verdict.Origin, leader int, members []int) (err error) {
	for _, i := range members {
		d.origins[i] = common
		d.origins[i].Wire = d.wires[i]
	}
	switch t := d.worst[d.wires[leader]]; {
	case t.sampled != nil:
		d.sampledOrigins = append(d.sampledOrigins, &d.origins[leader])
		d.sampledLeaks = append(d.sampledLeaks, t.sampled)
	case t.Claim != nil:
		if d.builders[t.survey] == nil {
			d.builders[t.survey] = witness.New(t.survey.Unroller, d.Solver)
		}
		claim := &witness.Claim{Observed: t.Claim.Observed, Evidence: t.Claim.Evidence}
		d.origins[leader].Witness, err = d.builders[t.survey].Build(ctx, claim)
	}
	return err
}

func (a *analysis) worstOf(wires []netlist.ID, members []int) int {
	worst := members[0]
	for _, i := range members {
		if a.worst[wires[i]].worseThan(a.worst[wires[worst]]) {
			worst = i
		}
	}
	return worst
}

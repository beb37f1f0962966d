package precise

import (
	"context"
	"slices"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/rewrite"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// farLess is the ratio at which an input's leak no longer explains a gate's.
const farLess = 4

// explains reports whether the trouble at an input accounts for the trouble at its gate.
func (input *trouble) explains(t *trouble) bool {
	switch {
	case input == nil:
		return false
	case t.verdict != verdict.Leak:
		return true
	case t.settled:
		return input.settled && farLess*input.claim.Gap() > t.claim.Gap()
	}
	return input.verdict == verdict.Leak
}

// originWires returns the wires whose trouble no input explains. In a feedback loop every wire may
// be explained by another; then the first one stands for the loop.
func (a *analysis) originWires() []netlist.ID {
	var origins []netlist.ID
	var fanout *netlist.Fanout
	covered := make([]bool, len(a.troubles))
	var cover func(netlist.ID)
	cover = func(id netlist.ID) {
		covered[id] = true
		for _, reader := range fanout.Of(id) {
			if t := a.troubles[reader]; t != nil && !covered[reader] && a.troubles[id].explains(t) {
				cover(reader)
			}
		}
	}
	for _, loops := range []bool{false, true} {
		for id, t := range a.troubles {
			if t == nil || covered[id] {
				continue
			}
			g := &a.Netlist.Gates[id]
			explained := slices.ContainsFunc(g.Inputs(), func(in netlist.ID) bool { return a.troubles[in].explains(t) })
			if !explained || loops {
				if fanout == nil {
					fanout = a.Netlist.Fanout()
				}
				origins = append(origins, netlist.ID(id))
				cover(netlist.ID(id))
			}
		}
	}
	slices.Sort(origins)
	return origins
}

// findOrigins describes where the troubles start, and what the first of them must not hide.
func (a *analysis) findOrigins(ctx context.Context) ([]verdict.Origin, error) {
	origins, err := a.describe(ctx, a.originWires())
	if err == nil {
		origins, err = a.separateSecrets(ctx, origins)
	}
	if err == nil {
		origins, err = a.lookBehindWaivers(ctx, origins)
	}
	slices.SortStableFunc(origins, func(x, y verdict.Origin) int { return int(x.Wire - y.Wire) })
	return origins, err
}

// describe makes origins of wires in trouble. Of those in one group, the worst gets a witness.
func (a *analysis) describe(ctx context.Context, wires []netlist.ID) ([]verdict.Origin, error) {
	origins := make([]verdict.Origin, len(wires))
	type groupKey struct {
		group   int
		verdict verdict.Verdict
		settled bool
		// What a waiver leaves of a group needs a witness of its own.
		acceptance verdict.Acceptance
	}
	groups, leaders := map[groupKey][]int{}, []groupKey{}
	for i, id := range wires {
		t := a.troubles[id]
		key := groupKey{a.Group(id), t.verdict, t.settled, a.Acceptance(id, t.verdict)}
		if groups[key] == nil {
			leaders = append(leaders, key)
		}
		groups[key] = append(groups[key], i)
	}
	builders := map[*scene]*witness.Builder{}
	for _, key := range leaders {
		members := groups[key]
		leader := members[0]
		for _, i := range members {
			if a.troubles[wires[i]].worseThan(a.troubles[wires[leader]]) {
				leader = i
			}
		}
		t := a.troubles[wires[leader]]
		origin := verdict.Origin{Verdict: t.verdict, Why: t.why}
		if t.verdict == verdict.Leak {
			origin.Model = a.weakestModel(ctx, t)
			origin.Why = likelyCause(t, origin.Model)
		}
		for _, i := range members {
			origins[i] = origin
			origins[i].Wire = wires[i]
		}
		if t.claim == nil {
			continue
		}
		if builders[t.scene] == nil {
			builders[t.scene] = witness.New(t.scene.u, a.Solver)
		}
		var err error
		if origins[leader].Witness, err = builders[t.scene].Build(ctx, t.claim); err != nil {
			return nil, err
		}
	}
	return origins, ctx.Err()
}

// weakestModel finds the weakest model that shows a leak, and keeps that model's evidence.
func (a *analysis) weakestModel(ctx context.Context, t *trouble) masking.Model {
	if t.settled {
		// Evidence is shared by all wires that have one value, up to negation.
		u, claim := t.scene.u, *t.claim
		if other := claim.Observed[0]; u.At(other.Wire, other.Cycle) != u.At(t.probe.Wire, t.probe.Cycle) {
			claim.Evidence = new(*claim.Evidence)
			claim.Probabilities = [2]float64{1 - claim.Probabilities[0], 1 - claim.Probabilities[1]}
		}
		claim.Observed = []verdict.Probe{t.probe}
		t.claim = &claim
		return masking.Stable
	}
	for _, model := range []masking.Model{masking.Stable, masking.Glitch, masking.Transition} {
		if model&^a.Model != 0 || model == a.Model {
			continue
		}
		observation := t.scene.u.Observe(model, t.probe)
		if t.scene.u.Exhausted() {
			break
		}
		t.scene.decider.Extend()
		if o, _ := t.scene.decider.Decide(ctx, 0, observation.Values, 16*firstEffort); o.Verdict == verdict.Leak {
			t.claim = witness.NewClaim(observation, o.Evidence)
			return model
		}
	}
	return a.Model
}

func likelyCause(t *trouble, model masking.Model) string {
	switch {
	case model&masking.Transition != 0:
		return "its values in two consecutive cycles combine the shares"
	case model == masking.Glitch:
		return "a register is missing: glitches combine the shares before a mask hides them"
	}
	u := t.scene.u
	isRandom := func(v count.Variable) bool { return u.Space.Variables[v.Source].Class == inputs.Random }
	q := count.NewQuery(u.Graph, []logic.Lit{u.At(t.probe.Wire, t.probe.Cycle)}, u.Space)
	if !slices.ContainsFunc(q.Variables, isRandom) {
		return "no fresh mask reaches it"
	}
	for _, part := range rewrite.Simplify(q).Parts {
		if slices.ContainsFunc(part.Variables, isRandom) {
			return "the masks that reach it do not hide the secret"
		}
	}
	return "the same mask enters twice and cancels"
}

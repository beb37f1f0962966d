package precise

import (
	"context"
	"slices"

	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/internal/trial"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/rewrite"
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
		t := a.troubles[id]
		key := kind{group: a.Group(id), verdict: t.Verdict, settled: t.Settled, acceptance: a.Acceptance(id, t.Verdict)}
		if _, known := indices[key]; !known {
			indices[key] = len(lists)
			lists = append(lists, nil)
		}
		lists[indices[key]] = append(lists[indices[key]], i)
	}
	return lists
}

// describe makes origins of wires in trouble. The worst of each kind describes the others, and has the witness.
func (a *analysis) describe(ctx context.Context, wires []netlist.ID) ([]verdict.Origin, error) {
	origins := make([]verdict.Origin, len(wires))
	builders := map[*decide.Survey]*witness.Builder{}
	var sampledOrigins []*verdict.Origin
	var sampledLeaks []*trial.Leak
	for _, members := range a.byKind(wires) {
		leader := a.worstOf(wires, members)
		t := a.troubles[wires[leader]]
		common := verdict.Origin{Verdict: t.Verdict, Why: t.Why}
		if t.Verdict == verdict.Leak {
			common.Model = a.weakestModel(ctx, t)
			common.Why = a.likelyCause(t, common.Model)
		}
		for _, i := range members {
			origins[i] = common
			origins[i].Wire = wires[i]
		}
		if t.sampled != nil {
			sampledOrigins = append(sampledOrigins, &origins[leader])
			sampledLeaks = append(sampledLeaks, t.sampled)
		}
		if t.Claim == nil || t.sampled != nil {
			continue
		}
		if builders[t.survey] == nil {
			builders[t.survey] = witness.New(t.survey.Unroller, a.Solver)
		}
		found, err := builders[t.survey].Build(ctx, &witness.Claim{Observed: t.Claim.Observed, Evidence: t.Claim.Evidence})
		if err != nil {
			return nil, err
		}
		origins[leader].Witness = found
	}
	err := describeSampled(ctx, sampledOrigins, sampledLeaks)
	a.Steer(origins)
	return origins, err
}

// Steer adds its control to each witness of some origins.
func (j *Job) Steer(origins []verdict.Origin) {
	for _, o := range origins {
		if o.Witness != nil {
			o.Witness.Control = witness.Control(j.Netlist, j.Spec, j.Labels, o.Witness)
		}
	}
}

func (a *analysis) worstOf(wires []netlist.ID, members []int) int {
	worst := members[0]
	for _, i := range members {
		if a.troubles[wires[i]].worseThan(a.troubles[wires[worst]]) {
			worst = i
		}
	}
	return worst
}

// weakeningEffort is the effort on a leak under each weaker model. There is one such leak for each finding.
const weakeningEffort = 16 * decide.FirstEffort

// weakestModel finds the weakest model that shows a leak, and keeps that model's evidence.
func (a *analysis) weakestModel(ctx context.Context, t *trouble) masking.Model {
	if t.sampled != nil {
		return t.sampled.Model
	}
	if t.Settled {
		t.Claim = ownClaim(t)
		return masking.Stable
	}
	model, claim := witness.Weaken(ctx, t.survey.Unroller, t.survey.Decider, a.Model, weakeningEffort, t.Probe)
	if claim != nil {
		t.Claim = &decide.Claim{Observed: claim.Observed, Evidence: claim.Evidence}
	}
	return model
}

// ownClaim restates a claim about a settled value, which all wires that have it share, even negated.
func ownClaim(t *trouble) *decide.Claim {
	u, evidence := t.survey.Unroller, t.Claim.Evidence
	if other := t.Claim.Observed[0]; u.At(other.Wire, other.Cycle) != u.At(t.Wire, t.Cycle) {
		evidence = new(*evidence)
		for side, probability := range evidence.Probabilities {
			evidence.Probabilities[side] = 1 - probability
		}
	}
	return &decide.Claim{Observed: []verdict.Probe{t.Probe}, Evidence: evidence}
}

func (a *analysis) likelyCause(t *trouble, model masking.Model) string {
	switch {
	case model&masking.Transition != 0:
		return "its values in two consecutive cycles combine the shares"
	case model == masking.Glitch:
		return "a register is missing: glitches combine the shares before a mask hides them"
	case t.sampled != nil && a.Labels.AllCycles[t.Wire]&labels.Random == 0:
		return verdict.WhyNoMask
	case t.sampled != nil:
		return verdict.WhyWeakMasks
	}
	u := t.survey.Unroller
	isRandom := func(v count.Variable) bool { return u.Space.IsRandom(v.Source) }
	q := count.NewQuery(u.Graph, []logic.Lit{u.At(t.Wire, t.Cycle)}, u.Space)
	if !slices.ContainsFunc(q.Variables, isRandom) {
		return verdict.WhyNoMask
	}
	for _, part := range rewrite.Simplify(q).Parts {
		if slices.ContainsFunc(part.Variables, isRandom) {
			return verdict.WhyWeakMasks
		}
	}
	return verdict.WhyMaskCancels
}

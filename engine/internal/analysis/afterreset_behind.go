package analysis

import (
	"context"
	"slices"

	"masklint/engine/internal/frame"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// trail is where one secret is known to leak.
type trail struct {
	secret int
	labels *labels.Labels
	// leaking marks the wires that a known leak of the secret explains.
	leaking []bool
	// passed marks all wires behind its leaks that are not waived. They are not searched.
	passed []bool
	// waived cuts off its other leaks.
	waived []masking.Disclosure
}

func include(marks, more []bool) {
	for id, marked := range more {
		marks[id] = marks[id] || marked
	}
}

func (s *startupSearch) newTrail(a *analysis, secret int) *trail {
	leaks := func(id netlist.ID) bool { return s.result.Wires[id].Verdict == verdict.Leak }
	origins := frame.About(secret, frame.SingleLeaks(s.result.Origins))
	waived := a.waived(origins)
	isWaived := a.marked(frame.WiresOf(waived))
	return &trail{
		secret:  secret,
		labels:  a.labelsOf(secret),
		leaking: s.fanout.Reach(frame.WiresOf(origins), leaks),
		passed:  s.downstream(slices.DeleteFunc(frame.WiresOf(origins), func(id netlist.ID) bool { return isWaived[id] })),
		waived:  a.disclosures(waived, s.fanout.Reach(frame.WiresOf(waived), leaks)),
	}
}

// lookBehind adds to the origins of a search for all secrets those that each secret has behind
// the leaks of others, and behind its own waived ones, in the steady state or in this search.
func (r *startupRun) lookBehind(
	ctx context.Context, all *analysis, origins []verdict.Origin,
) ([]verdict.Origin, error) {
	if len(origins) == 0 && !slices.Contains(r.behindLeak, true) {
		return origins, nil
	}
	secrets := len(r.Spec.Secrets)
	if secrets*len(r.behindLeak) > maxSeparationWork {
		r.Incomplete = true
		return origins, nil
	}
	for secret := len(r.trails); secret < secrets; secret++ {
		r.trails = append(r.trails, r.newTrail(all, secret))
	}
	if secrets == 1 {
		r.remember(r.trails[0], all)
	}
	known := all.marked(frame.WiresOf(origins))
	for _, t := range r.trails {
		alone, err := r.follow(ctx, t, all)
		if err != nil {
			return nil, err
		}
		r.remember(t, alone)
		found, err := alone.describe(ctx, slices.DeleteFunc(alone.originWires(), func(id netlist.ID) bool {
			return known[id]
		}))
		if err != nil {
			return nil, err
		}
		for _, o := range found {
			o.Secrets = []int{t.secret}
			origins = append(origins, o)
		}
	}
	return r.lookBehindWaived(ctx, all, origins)
}

// lookBehindWaived adds the leaks of a search that remain when its own waived ones are cut off from their readers.
func (r *startupRun) lookBehindWaived(
	ctx context.Context, all *analysis, origins []verdict.Origin,
) ([]verdict.Origin, error) {
	for cutOff := 0; len(all.waived(origins)) > cutOff; {
		waived := all.waived(origins)
		cutOff = len(waived)
		behind := r.fanout.Reach(frame.WiresOf(waived), all.leaks)
		spec := *r.scenario.Spec
		spec.Disclosed = all.disclosures(waived, behind)
		met := all.sharesMeet(spec.Disclosed, everyBit)
		wires := r.probed(func(id netlist.ID) bool { return behind[id] && met[id] })
		cut, err := r.findLeaks(ctx, r.fromPowerUp(&spec), wires)
		if err != nil {
			return nil, err
		}
		found, err := all.describeCut(ctx, cut, origins)
		if err != nil {
			return nil, err
		}
		origins = append(origins, found...)
	}
	return origins, nil
}

// follow finds the leaks of one secret where the search for all of them could not tell whose they are.
func (r *startupRun) follow(ctx context.Context, t *trail, all *analysis) (*analysis, error) {
	wires := r.probed(func(id netlist.ID) bool {
		doubtful := r.behindLeak[id] || len(r.trails) > 1 && all.leaks(id)
		return doubtful && t.labels.Flagged(id) && !t.leaking[id]
	})
	isPassed := func(id netlist.ID) bool { return t.passed[id] }
	r.Incomplete = r.Incomplete || slices.ContainsFunc(wires, isPassed)
	wires = slices.DeleteFunc(wires, isPassed)
	spec := r.scenario.Spec.Keeping(t.secret)
	if len(wires) > 0 && len(t.waived) > 0 {
		cutSpec := *spec
		cutSpec.Disclosed = t.waived
		cut, err := r.findLeaks(ctx, r.fromPowerUp(&cutSpec), wires)
		if err != nil {
			return nil, err
		}
		// The cut only chooses the wires. A witness has to hold in the design as it is.
		wires = cut.wiresWhere(cut.leaks)
	}
	if len(wires) == 0 {
		return newAnalysis(r.Frame), nil
	}
	return r.findLeaks(ctx, r.fromPowerUp(spec), wires)
}

// remember keeps later clears from reporting again what this one has shown of a secret.
func (r *startupRun) remember(t *trail, a *analysis) {
	leaks := a.wiresWhere(a.leaks)
	if r.scenario.Spec.Pulse == nil || len(leaks) == 0 {
		return
	}
	include(t.leaking, a.marked(leaks))
	include(t.passed, r.downstream(leaks))
}

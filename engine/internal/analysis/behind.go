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

// An origin stands for the problems downstream of it, so whoever accepts it accepts that too. The
// searches here find those there which are problems of their own.

// maxWaiverRounds bounds how many waivers in a row are looked behind.
const maxWaiverRounds = 32

func (a *analysis) waived(origins []verdict.Origin) []verdict.Origin {
	return slices.DeleteFunc(slices.Clone(origins), func(o verdict.Origin) bool {
		return a.Acceptance(o.Wire, o.Verdict) != verdict.Waived
	})
}

// lookBehindWaivers adds the leaks that remain when the waived ones are cut off from their readers.
// The cut only chooses among wires that are known to leak, so it cannot raise a false alarm.
func (a *analysis) lookBehindWaivers(ctx context.Context, origins []verdict.Origin) ([]verdict.Origin, error) {
	disclosed := 0
	for range maxWaiverRounds {
		waived := slices.DeleteFunc(a.waived(origins), func(o verdict.Origin) bool { return o.Verdict != verdict.Leak })
		if len(waived) == disclosed {
			break
		}
		disclosed = len(waived)
		behind := a.Netlist.Fanout().Reach(frame.WiresOf(waived), a.leaks)
		spec := *a.Spec
		spec.Disclosed = a.disclosures(waived, behind)
		for _, disclosure := range spec.Disclosed {
			behind[disclosure.Wire] = false
		}
		cut := newAnalysis(a.With(&spec).Taking(frame.AllStages))
		if err := cut.decideAndTest(ctx, a.wiresWhere(func(id netlist.ID) bool { return behind[id] })); err != nil {
			return nil, err
		}
		known := a.marked(frame.WiresOf(origins))
		wires := slices.DeleteFunc(cut.originWires(), func(id netlist.ID) bool { return known[id] || !cut.leaks(id) })
		found, err := a.describe(ctx, wires)
		if err != nil {
			return nil, err
		}
		origins = append(origins, found...)
	}
	return origins, nil
}

// disclosures cuts each waived origin, and the leaking gates of its expression that are waived with it.
func (a *analysis) disclosures(waived []verdict.Origin, behind []bool) []masking.Disclosure {
	onlyGlitches := map[int]bool{}
	for _, o := range waived {
		group := a.Group(o.Wire)
		sofar, seen := onlyGlitches[group]
		onlyGlitches[group] = o.Model == masking.Glitch && (sofar || !seen)
	}
	var disclosures []masking.Disclosure
	for _, id := range a.wiresWhere(func(id netlist.ID) bool { return behind[id] }) {
		if glitches, inGroup := onlyGlitches[a.Group(id)]; inGroup && a.Acceptance(id, verdict.Leak) == verdict.Waived {
			disclosures = append(disclosures, masking.Disclosure{Wire: id, KeepsValue: glitches})
		}
	}
	return disclosures
}

// maxSeparationWork bounds secrets times gates, where no waiver makes the separation necessary.
const maxSeparationWork = 1 << 26

// separateSecrets says which secrets each origin is about, and adds an origin wherever a secret
// starts to leak behind the origins of others. Behind a waiver, it also adds those that stay undecided.
//
// An observation is secure exactly if, for each secret, it is so with all the others known: two
// settings of the secrets are joined by steps that change one secret each.
func (a *analysis) separateSecrets(ctx context.Context, origins []verdict.Origin) ([]verdict.Origin, error) {
	secrets, waived := len(a.Spec.Secrets), a.waived(origins)
	if secrets < 2 || len(origins) == 0 || len(waived) == 0 && secrets*len(a.worst) > maxSeparationWork {
		return origins, nil
	}
	s := &separation{analysis: a, fanout: a.Netlist.Fanout(), origins: origins, thorough: len(waived) > 0}
	s.behindWaiver = s.fanout.Reach(frame.WiresOf(waived), a.isUnproved)
	// Where just one secret's shares all reach an origin, there is nothing to ask.
	s.reaching = make([]uint8, len(a.worst))
	for secret := range secrets {
		l := a.labelsOf(secret)
		for id := range s.reaching {
			if l.Flagged(netlist.ID(id)) {
				s.reaching[id] = min(s.reaching[id]+1, 2)
			}
		}
	}
	for secret := range secrets {
		if err := s.follow(ctx, secret); err != nil {
			return nil, err
		}
	}
	return s.origins, nil
}

func (a *analysis) labelsOf(secret int) *labels.Labels {
	return labels.Compute(a.Netlist, &masking.Spec{Secrets: a.Spec.Secrets[secret : secret+1]})
}

type separation struct {
	*analysis
	fanout       *netlist.Fanout
	origins      []verdict.Origin
	behindWaiver []bool
	// reaching counts, up to two, the secrets of which all shares reach each wire.
	reaching []uint8
	thorough bool
}

// alone decides some wires for one secret.
func (s *separation) alone(ctx context.Context, secret int, wires []netlist.ID) (*analysis, error) {
	f := s.With(s.Spec.Keeping(secret)).Taking(frame.CheapStages)
	if s.thorough {
		f = f.Taking(frame.AllStages)
	}
	a := newAnalysis(f)
	if len(wires) == 0 {
		return a, nil
	}
	return a, a.decideAndTest(ctx, wires)
}

// name adds a secret to the origins that are about it, and returns them.
func (s *separation) name(ctx context.Context, secret int, l *labels.Labels) (named []netlist.ID, err error) {
	isOrigin := s.marked(frame.WiresOf(s.origins))
	doubtful := func(id netlist.ID) bool { return isOrigin[id] && l.Flagged(id) && s.reaching[id] > 1 && s.leaks(id) }
	alone, err := s.alone(ctx, secret, s.wiresWhere(doubtful))
	if err != nil {
		return nil, err
	}
	for i := range s.origins {
		if o := &s.origins[i]; l.Flagged(o.Wire) && (!doubtful(o.Wire) || alone.isUnproved(o.Wire)) {
			o.Secrets, named = append(o.Secrets, secret), append(named, o.Wire)
		}
	}
	return named, nil
}

func (s *separation) follow(ctx context.Context, secret int) error {
	l := s.labelsOf(secret)
	named, err := s.name(ctx, secret, l)
	if err != nil {
		return err
	}
	isOrigin := s.marked(frame.WiresOf(s.origins))
	explained := s.fanout.Reach(named, s.isUnproved)
	explainedLeak := s.fanout.Reach(slices.DeleteFunc(named, func(id netlist.ID) bool { return !s.leaks(id) }), s.leaks)
	alone, err := s.alone(ctx, secret, s.wiresWhere(func(id netlist.ID) bool {
		unexplained := s.leaks(id) && !explainedLeak[id] || s.behindWaiver[id] && !explained[id]
		return unexplained && l.Flagged(id) && !isOrigin[id]
	}))
	if err != nil {
		return err
	}
	found, err := alone.describe(ctx, slices.DeleteFunc(alone.originWires(), func(id netlist.ID) bool {
		confirmed := alone.leaks(id) && s.leaks(id)
		hiddenByWaiver := s.behindWaiver[id] && !explained[id]
		return !confirmed && !hiddenByWaiver
	}))
	for _, o := range found {
		o.Secrets = []int{secret}
		s.origins = append(s.origins, o)
	}
	return err
}

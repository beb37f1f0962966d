package incremental

import (
	"math"
	"slices"

	"masklint/engine"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
	"masklint/internal/source"
)

// standing is a finding as it is followed from one version of a target to the next.
type standing struct {
	*finding.Finding
	// wires stand for its origins in the version that was read last, and lead for the one that describes it.
	wires []netlist.ID
	lead  netlist.ID
	// stale is set once an edit has reached that one, and gone once its expression has been rewritten.
	stale, gone bool
	// labelled is set if it says only that shares meet, and no stage has looked yet.
	labelled bool
}

// standings are those of one target. A list that is in a state is not changed.
type standings []standing

func standingsOf(findings []*finding.Finding) (all standings) {
	for _, f := range findings {
		s := standing{Finding: f, lead: engine.NoWire}
		if f.Origin != nil {
			s.lead = f.Origin.Wire
		}
		for _, o := range f.Origins {
			s.wires = append(s.wires, o.Wire)
		}
		all = append(all, s)
	}
	return all
}

// shown returns the findings whose expressions are there. While a text is unread, all await their verdict.
func (all standings) shown(unread bool) (findings []*finding.Finding) {
	for _, s := range all {
		f := s.Finding
		if (s.stale || unread) && !s.labelled {
			f = new(*f)
			f.Pending = true
		}
		if !s.gone {
			findings = append(findings, f)
		}
	}
	return findings
}

// followed moves each finding into the latest text. One whose expression comes back, comes back with it.
func (all standings) followed(files source.FS) standings {
	moved := slices.Clone(all)
	for i := range moved {
		f, kept := followFinding(moved[i].Finding, files)
		moved[i].gone = !kept
		if kept {
			moved[i].Finding = f
		}
	}
	return moved
}

// followFinding leaves out the instances and calls that are gone. A finding that only they caused goes too.
func followFinding(old *finding.Finding, files source.FS) (f *finding.Finding, kept bool) {
	f = new(*old)
	f.Span, kept = follow(old.Span, files)
	f.Sites = nil
	for _, site := range old.Sites {
		if span, stays := follow(site.Span, files); stays {
			moved := *site
			moved.Span = span
			f.Sites = append(f.Sites, &moved)
		}
	}
	return f, kept && (old.InPlace || old.Sites == nil || f.Sites != nil)
}

// carried takes the findings to the next version. Those go whose wires no longer have all shares. The wires
// of one that is gone become pending, since another expression may have the same gates.
func (all standings) carried(p *passage) (kept standings) {
	waiversDiffer := !waiver.Alike(p.from.design.Waivers, p.to.design.Waivers)
	for _, s := range all.followed(p.files) {
		s.wires = p.successors(s.wires)
		if s.lead != engine.NoWire {
			s.lead = p.Present[s.lead]
		}
		s.stale = s.stale || waiversDiffer || s.lead == engine.NoWire || p.Reached[s.lead]
		// Each site is shown on its own, so an edit of any of them needs a new verdict.
		isReached := func(id netlist.ID) bool { return p.Reached[id] }
		s.stale = s.stale || s.Sites != nil && slices.ContainsFunc(s.wires, isReached)
		switch {
		case s.labelled || len(s.wires) == 0:
		case s.gone:
			p.to.reopen(s.wires)
		default:
			kept = append(kept, s)
		}
	}
	return kept
}

// reopen has some wires decided again, before k is shared.
func (k *knowledge) reopen(wires []netlist.ID) {
	for _, id := range wires {
		k.pending[id] = true
		k.wires[id].Verdict = verdict.Unknown
		k.wires[id].Tested = false
	}
	k.edited = append(k.edited, wires...)
}

// isAbout reports whether two findings are about the same thing.
func (s standing) isAbout(other standing) bool {
	if extentOf(s.Span) == extentOf(other.Span) {
		return true
	}
	return !s.labelled && slices.Contains(s.wires, other.lead)
}

func (s standing) holds() bool { return !s.stale && !s.labelled }

// covers reports whether a finding is as grave as another, and is shown at all its places.
func (s standing) covers(other standing) bool {
	isMissing := func(wanted *finding.Site) bool {
		isSame := func(own *finding.Site) bool { return extentOf(own.Span) == extentOf(wanted.Span) }
		return !slices.ContainsFunc(s.Sites, isSame)
	}
	return extentOf(s.Span) == extentOf(other.Span) && s.gravity() >= other.gravity() &&
		(s.InPlace || !other.InPlace) && !slices.ContainsFunc(other.Sites, isMissing)
}

// joined adds the new findings that none which holds covers. Each takes the place of those that await
// their verdict on the same thing.
func (all standings) joined(fresh []*finding.Finding) standings {
	joint := slices.Clone(all)
	for _, s := range standingsOf(fresh) {
		if slices.ContainsFunc(joint, func(old standing) bool { return old.holds() && old.covers(s) }) {
			continue
		}
		joint = slices.DeleteFunc(joint, func(old standing) bool {
			return !old.holds() && old.isAbout(s) || s.covers(old)
		})
		joint = append(joint, s)
	}
	return joint
}

func (s standing) gravity() verdict.Verdict {
	if s.Origin == nil {
		return verdict.Unknown
	}
	return s.Origin.Verdict
}

// without leaves out those findings that await a verdict, and of whose wires a test holds throughout.
func (all standings) without(answered func(netlist.ID) bool) standings {
	return slices.DeleteFunc(slices.Clone(all), func(s standing) bool {
		return !s.holds() && !slices.ContainsFunc(s.wires, func(id netlist.ID) bool { return !answered(id) })
	})
}

func provedIn(result *verdict.Result) func(netlist.ID) bool {
	return func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Secure }
}

// suspects lists the sites of the leaks that await their verdict.
func (all standings) suspects(k *knowledge) (sites [][]netlist.ID) {
	for _, s := range all {
		if s.stale && s.gravity() == verdict.Leak {
			sites = append(sites, k.bySite(s.wires)...)
		}
	}
	return sites
}

// afterLook withdraws each plain leak that a look has sought in a whole instance, and not found again.
// That proves nothing: the target stays under way, and a leak in another instance comes with a later step.
func (all standings) afterLook(k *knowledge, sight *precise.Sight, fresh []*finding.Finding) standings {
	wasExamined := func(site []netlist.ID) bool {
		return !slices.ContainsFunc(site, func(id netlist.ID) bool { return !sight.Examined[id] })
	}
	return slices.DeleteFunc(all.joined(fresh).without(provedIn(sight.Result)), func(s standing) bool {
		return s.stale && s.isPlainBefore(sight.Cycles) && slices.ContainsFunc(k.bySite(s.wires), wasExamined)
	})
}

// isPlainBefore reports whether a finding's witness showed a wide gap, before some cycle of a run.
func (s standing) isPlainBefore(cycle int) bool {
	if s.gravity() != verdict.Leak || s.Origin.Witness == nil {
		return false
	}
	w := s.Origin.Witness
	isLater := func(p verdict.Probe) bool { return w.FromReset && p.Cycle-w.ResetCycles >= cycle }
	// Sampling tries only a few settings of the control.
	isSampled := w.Samples > 0 || w.Control == nil
	gap := math.Abs(w.Runs[0].Probability - w.Runs[1].Probability)
	return isSampled && gap >= precise.PlainGap && !slices.ContainsFunc(w.Observed, isLater)
}

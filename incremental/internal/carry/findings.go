package carry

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

// Finding is one as it is followed from one version of a target to the next.
type Finding struct {
	*finding.Finding
	// Wires stand for its origins in the version that was read last, and lead for the one that describes it.
	Wires []netlist.ID
	lead  netlist.ID
	// stale is set once an edit has reached that one, and gone once its expression has been rewritten.
	stale, gone bool
	// Labelled is set if it says only that shares meet, and no stage has looked yet.
	Labelled bool
}

// Findings are those of one target. A list that is in a state is not changed.
type Findings []Finding

// Track begins to follow some findings.
func Track(findings []*finding.Finding) (all Findings) {
	for _, f := range findings {
		s := Finding{Finding: f, lead: engine.NoWire}
		if f.Origin != nil {
			s.lead = f.Origin.Wire
		}
		for _, o := range f.Origins {
			s.Wires = append(s.Wires, o.Wire)
		}
		all = append(all, s)
	}
	return all
}

// Shown returns the findings whose expressions are there. While a text is unread, all await their verdict.
func (all Findings) Shown(unread bool) (findings []*finding.Finding) {
	for _, s := range all {
		f := s.Finding
		if (s.stale || unread) && !s.Labelled {
			f = new(*f)
			f.Pending = true
		}
		if !s.gone {
			findings = append(findings, f)
		}
	}
	return findings
}

// Followed moves each finding into the latest text. One whose expression comes back, comes back with it.
func (all Findings) Followed(files source.FS) Findings {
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

// Carried takes the findings to the next version. Those go whose wires no longer have all shares. The wires
// of one that is gone become pending, since another expression may have the same gates.
func (all Findings) Carried(p *Passage) (kept Findings) {
	waiversDiffer := !waiver.Alike(p.from.version.Waivers, p.to.version.Waivers)
	for _, s := range all.Followed(p.files) {
		s.Wires = p.successors(s.Wires)
		if s.lead != engine.NoWire {
			s.lead = p.Present[s.lead]
		}
		s.stale = s.stale || waiversDiffer || s.lead == engine.NoWire || p.Reached[s.lead]
		// Each site is shown on its own, so an edit of any of them needs a new verdict.
		isReached := func(id netlist.ID) bool { return p.Reached[id] }
		s.stale = s.stale || s.Sites != nil && slices.ContainsFunc(s.Wires, isReached)
		switch {
		case s.Labelled || len(s.Wires) == 0:
		case s.gone:
			p.to.reopen(s.Wires)
		default:
			kept = append(kept, s)
		}
	}
	return kept
}

// reopen has some wires decided again, before k is shared.
func (k *Verdicts) reopen(wires []netlist.ID) {
	for _, id := range wires {
		k.Pending[id] = true
		k.Wires[id].Verdict = verdict.Unknown
		k.Wires[id].Tested = false
	}
	k.Edited = append(k.Edited, wires...)
}

// IsAbout reports whether two findings are about the same thing.
func (s Finding) IsAbout(other Finding) bool {
	if ExtentOf(s.Span) == ExtentOf(other.Span) {
		return true
	}
	return !s.Labelled && slices.Contains(s.Wires, other.lead)
}

// Holds reports whether a finding has a verdict that no edit has reached.
func (s Finding) Holds() bool { return !s.stale && !s.Labelled }

// Covers reports whether a finding is as grave as another, and is shown at all its places.
func (s Finding) Covers(other Finding) bool {
	isMissing := func(wanted *finding.Site) bool {
		isSame := func(own *finding.Site) bool { return ExtentOf(own.Span) == ExtentOf(wanted.Span) }
		return !slices.ContainsFunc(s.Sites, isSame)
	}
	return ExtentOf(s.Span) == ExtentOf(other.Span) && s.gravity() >= other.gravity() &&
		(s.InPlace || !other.InPlace) && !slices.ContainsFunc(other.Sites, isMissing)
}

// Joined adds the new findings that none which holds covers. Each takes the place of those that await
// their verdict on the same thing.
func (all Findings) Joined(fresh []*finding.Finding) Findings {
	joint := slices.Clone(all)
	for _, s := range Track(fresh) {
		if slices.ContainsFunc(joint, func(old Finding) bool { return old.Holds() && old.Covers(s) }) {
			continue
		}
		joint = slices.DeleteFunc(joint, func(old Finding) bool {
			return !old.Holds() && old.IsAbout(s) || s.Covers(old)
		})
		joint = append(joint, s)
	}
	return joint
}

func (s Finding) gravity() verdict.Verdict {
	if s.Origin == nil {
		return verdict.Unknown
	}
	return s.Origin.Verdict
}

// Without leaves out those findings that await a verdict, and of whose wires a test holds throughout.
func (all Findings) Without(answered func(netlist.ID) bool) Findings {
	return slices.DeleteFunc(slices.Clone(all), func(s Finding) bool {
		return !s.Holds() && !slices.ContainsFunc(s.Wires, func(id netlist.ID) bool { return !answered(id) })
	})
}

// ProvedIn tells the wires that a result has proved.
func ProvedIn(result *verdict.Result) func(netlist.ID) bool {
	return func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Secure }
}

// Suspects lists the sites of the leaks that await their verdict.
func (all Findings) Suspects(k *Verdicts) (sites [][]netlist.ID) {
	for _, s := range all {
		if s.stale && s.gravity() == verdict.Leak {
			sites = append(sites, k.BySite(s.Wires)...)
		}
	}
	return sites
}

// AfterLook withdraws each plain leak that a look has sought in a whole instance, and not found again.
// That proves nothing: the target stays under way, and a leak in another instance comes with a later step.
func (all Findings) AfterLook(k *Verdicts, sight *precise.Sight, fresh []*finding.Finding) Findings {
	wasExamined := func(site []netlist.ID) bool {
		return !slices.ContainsFunc(site, func(id netlist.ID) bool { return !sight.Examined[id] })
	}
	return slices.DeleteFunc(all.Joined(fresh).Without(ProvedIn(sight.Result)), func(s Finding) bool {
		return s.stale && s.isPlainBefore(sight.Cycles) && slices.ContainsFunc(k.BySite(s.Wires), wasExamined)
	})
}

// isPlainBefore reports whether a finding's witness showed a wide gap, before some cycle of a run.
func (s Finding) isPlainBefore(cycle int) bool {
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

// Unreached keeps the findings with an origin whose verdict has been carried over.
func (all Findings) Unreached(k *Verdicts) Findings {
	isCarried := func(id netlist.ID) bool { return !k.Pending[id] }
	return slices.DeleteFunc(slices.Clone(all), func(s Finding) bool {
		return s.Labelled || !slices.ContainsFunc(s.Wires, isCarried)
	})
}

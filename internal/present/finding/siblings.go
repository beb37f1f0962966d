package finding

import (
	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// census counts what lies in and below one instance.
type census struct{ gates, flagged, open int }

// siblings tells which modules have an instance that is proved.
type siblings struct {
	byInstance []census
	// largestProved is the most gates of such an instance in which shares meet.
	largestProved map[*lower.Template]int
}

// hasProvedSibling reports whether a leak is known not to be the fault of an instance's module alone: another
// instance with the same parameters is proved, and constants have not made that one any simpler.
//
// Only the proofs of single probes count, since every shard makes all of those.
func (t *Target) hasProvedSibling(instance int, o *verdict.Origin) bool {
	if o.Verdict != verdict.Leak || o.Early || o.Pulse != nil || !t.Question.Simple() || t.Probed != nil {
		return false
	}
	t.roles.countOnce.Do(func() { t.roles.siblings = t.countSiblings() })
	all := &t.roles.siblings
	return all.largestProved[t.Flat.Instances[instance].Body.Template] >= all.byInstance[instance].gates
}

func (t *Target) countSiblings() siblings {
	all := siblings{byInstance: make([]census, len(t.Flat.Instances)), largestProved: map[*lower.Template]int{}}
	for id, wire := range t.Wires {
		own := &all.byInstance[t.Map.Instance(netlist.ID(id))]
		own.gates++
		if wire.Flagged {
			own.flagged++
		}
		if wire.Verdict != verdict.Secure {
			own.open++
		}
	}
	// Children come after their parents, so each is complete before it is passed up.
	for instance := len(t.Flat.Instances) - 1; instance > 0; instance-- {
		node, own := t.Flat.Instances[instance], all.byInstance[instance]
		parent := &all.byInstance[node.Parent]
		parent.gates += own.gates
		parent.flagged += own.flagged
		parent.open += own.open
		if own.open == 0 && own.flagged > 0 {
			all.largestProved[node.Body.Template] = max(all.largestProved[node.Body.Template], own.gates)
		}
	}
	return all
}

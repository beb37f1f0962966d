package finding

import (
	"slices"
	"sync"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// implicated holds the wires that origins name. Their own verdicts need not show that.
type implicated struct {
	once sync.Once
	// failing has the verdict of the worst tuple that a wire fails in, and transient the rule of a wire's warning.
	failing   map[netlist.ID]verdict.Verdict
	transient map[netlist.ID]string
}

func (t *Target) implicated() *implicated {
	all := &t.roles.implicated
	all.once.Do(func() {
		all.failing = map[netlist.ID]verdict.Verdict{}
		for _, o := range t.Origins {
			for _, id := range o.Wires() {
				if o.Verdict >= verdict.Violated {
					all.failing[id] = max(all.failing[id], o.Verdict)
				}
			}
		}
		all.transient = map[netlist.ID]string{}
		for _, o := range t.Startup.Origins {
			for _, id := range o.Wires() {
				all.transient[id] = shownRule(&o).Name
			}
		}
	})
	return all
}

// JointVerdict is a wire's verdict on the whole question. Probes that fail together each fail, whatever they are alone.
func (t *Target) JointVerdict(id netlist.ID) verdict.Verdict {
	wire := t.Wires[id]
	joint := max(wire.Verdict, t.implicated().failing[id])
	isMasked := wire.Shares != 0 || wire.Random
	// A notion, or a higher order, is proved of all wires together or of none.
	if joint == verdict.Secure && !t.Question.Simple() && t.Verdict != verdict.Secure && isMasked {
		return verdict.Unknown
	}
	return joint
}

// TransientLeak returns ResetLeak or ClearLeak for a wire that has such a warning, and else "".
func (t *Target) TransientLeak(id netlist.ID) string { return t.implicated().transient[id] }

func (t *Target) jointVerdictOn(wires []netlist.ID) (worst verdict.Verdict) {
	for _, id := range wires {
		worst = max(worst, t.JointVerdict(id))
	}
	return worst
}

// transientNote ends a verdict, which is that of the steady state.
func (t *Target) transientNote(wires []netlist.ID) string {
	at := slices.IndexFunc(wires, func(id netlist.ID) bool { return t.TransientLeak(id) != "" })
	switch {
	case at < 0:
		return ""
	case t.TransientLeak(wires[at]) == ClearLeak:
		return "; but it leaks after a clear"
	}
	return "; but it leaks after reset"
}

package sequences

import (
	"slices"

	"masklint/engine/internal/runs/automaton"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Case is one run, and the probes in it that see something new: at least one in each of its cycles.
type Case struct {
	// Cycles and Wires are in ascending order.
	Cycles []int
	Wires  []netlist.ID

	model *model
	path  *path
	past  past
}

// Last is the case's last cycle.
func (c *Case) Last() int { return c.Cycles[len(c.Cycles)-1] }

// IsReal reports whether the run is one of the design, in which a leak counts.
func (c *Case) IsReal() bool { return c.model.real }

func sortCases(cases []*Case) {
	slices.SortStableFunc(cases, func(a, b *Case) int { return a.Last() - b.Last() })
}

// spec has the length of the run's own reset.
func (c *Case) spec() *masking.Spec {
	spec := *c.model.Spec
	spec.ResetCycles = c.path.length() - c.Last() - 1
	return &spec
}

// Unroll returns a new unrolling of the run.
func (c *Case) Unroll() *unroll.Unroller {
	if c.model.real {
		return c.unrollReal()
	}
	m := c.model
	u := m.Along(unroll.Reset, c.spec())
	edge := slices.Concat(m.watched, m.noted, m.loose)
	for cycle, p := c.Last(), c.path; p != nil; cycle, p = cycle-1, p.earlier {
		output := m.control.Outputs[p.Output]
		for i, id := range edge {
			if i < len(output) && output[i] != masking.Any {
				u.Preset(id, cycle, logic.Constant(output[i] == masking.High))
			} else {
				u.Publish(id, cycle)
			}
		}
	}
	for _, e := range c.past.opaque {
		for _, id := range m.banks[e.source] {
			u.Forget(id, u.First()+e.born)
		}
	}
	for _, e := range c.past.spent {
		for _, id := range m.groups[e.source-len(m.banks)].wires {
			u.Spend(id, u.First()+e.born)
		}
	}
	return u
}

func (c *Case) unrollReal() *unroll.Unroller {
	var settings []verdict.Setting
	for cycle, p := c.Last(), c.path; p != nil; cycle, p = cycle-1, p.earlier {
		settings = append(settings, automaton.InCycle(p.Picks, cycle)...)
	}
	u := c.model.Along(unroll.PowerUp, automaton.Scheduled(c.spec(), settings))
	for _, id := range c.model.registers {
		if c.model.firstValue(id) == masking.Any {
			u.Publish(id, u.First())
		}
	}
	return u
}

func (m *model) newRun(probed []moment, p *path, forgotten past) *Case {
	c := &Case{model: m, path: p, past: forgotten}
	for _, own := range probed {
		c.Cycles = append(c.Cycles, own.now.cycle)
	}
	return c
}

// collector keeps the first run that shows each sight. It becomes a case once the sight comes in a cycle that counts.
type collector struct {
	sights map[shape]*sight
	// runs are in the order in which they were found, and counted is how many of them have wires.
	runs    []*Case
	counted int
}

type sight struct {
	run    *Case
	class  int
	counts bool
}

func newCollector() collector { return collector{sights: map[shape]*sight{}} }

func (c *collector) knows(key shape) bool { return c.sights[key] != nil }

// note lets the classes that see something new in the same step share their run.
func (c *collector) note(key shape, class int, run *Case) {
	if len(c.runs) == 0 || c.runs[len(c.runs)-1].path != run.path {
		c.runs = append(c.runs, run)
	}
	c.sights[key] = &sight{run: c.runs[len(c.runs)-1], class: class}
}

func (c *collector) count(key shape) {
	s := c.sights[key]
	if s.counts {
		return
	}
	s.counts = true
	if s.run.Wires == nil {
		c.counted++
	}
	s.run.Wires = append(s.run.Wires, s.run.model.classes[s.class].wires...)
}

func (c *collector) sorted() []*Case {
	cases := slices.DeleteFunc(c.runs, func(run *Case) bool { return run.Wires == nil })
	for _, run := range cases {
		slices.Sort(run.Wires)
	}
	return cases
}

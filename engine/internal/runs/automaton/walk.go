package automaton

import (
	"math/rand/v2"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Scheduled returns a spec in which some public inputs have given values. In all other cycles they are as
// before. The settings must meet the assumptions, so the new spec has none.
func Scheduled(spec *masking.Spec, settings []verdict.Setting) *masking.Spec {
	cycles := 0
	for _, setting := range settings {
		cycles = max(cycles, setting.Cycle+1)
	}
	scheduled := *spec
	scheduled.Assumed = nil
	scheduled.Schedule = slices.Clone(spec.Schedule)
	places := map[netlist.ID]int{}
	for _, setting := range settings {
		if _, known := places[setting.Input]; !known {
			places[setting.Input] = spellOut(&scheduled, setting.Input, cycles)
		}
		own := &scheduled.Schedule[places[setting.Input]]
		if setting.Cycle < 0 {
			own.InReset[len(own.InReset)+setting.Cycle] = masking.LevelOf(setting.High)
		} else {
			own.Values[setting.Cycle] = masking.LevelOf(setting.High)
		}
	}
	return &scheduled
}

// spellOut gives an input a schedule of its own that lists each of some cycles, and returns its place.
func spellOut(spec *masking.Spec, input netlist.ID, cycles int) int {
	place := slices.IndexFunc(spec.Schedule, func(s masking.Scheduled) bool { return s.Input == input })
	if place < 0 {
		place = len(spec.Schedule)
		spec.Schedule = append(spec.Schedule, masking.Scheduled{Input: input})
	}
	former, own := spec.Schedule[place], masking.Scheduled{Input: input}
	for cycle := -spec.ResetCycles; cycle < 0; cycle++ {
		own.InReset = append(own.InReset, former.At(cycle))
	}
	for cycle := range max(cycles+1, len(former.Values)) {
		own.Values = append(own.Values, former.At(cycle))
	}
	spec.Schedule[place] = own
	return place
}

// highOdds says, for each walk, in how many of eight cycles an input is tried at 1 first.
var highOdds = []int{4, 7, 1}

// Walks returns specs without assumptions whose first cycles from power-up are random runs that meet those
// of a spec. Inputs that have no bearing on them stay free. A spec that has none is its own only walk.
func Walks(n *netlist.Netlist, spec *masking.Spec, cycles int) (walks []*masking.Spec) {
	if len(spec.Assumed) == 0 {
		return []*masking.Spec{spec}
	}
	if spec.Cycles > 0 && !spec.GoesOn {
		cycles = spec.Cycles
	}
	lasting := newMonitor(n, spec)
	for seed, odds := range highOdds {
		m := newMachine(lasting.Request)
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		m.first = func(netlist.ID) bool { return random.IntN(8) < odds }
		if settings, found := m.walk(cycles, lasting); found {
			walks = append(walks, Scheduled(spec, settings))
		}
	}
	return walks
}

// walk takes the first step that it finds after which the assumptions can still be kept.
func (m *machine) walk(end int, lasting *monitor) (settings []verdict.Setting, found bool) {
	here := m.start()
	for cycle := -m.Spec.ResetCycles; cycle < end; cycle++ {
		found = false
		m.eachStep(here, func(next content) bool {
			found = lasting.goesOn(next)
			if found {
				here = next
				settings = append(settings, InCycle(m.picked(), cycle)...)
			}
			return !found
		})
		if !found {
			return nil, false
		}
	}
	return settings, true
}

// InCycle returns the picks of a step that is taken in a cycle.
func InCycle(picks []verdict.Setting, cycle int) []verdict.Setting {
	settings := slices.Clone(picks)
	for i := range settings {
		settings[i].Cycle = cycle
	}
	return settings
}

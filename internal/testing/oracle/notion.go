package oracle

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// internal is the share index of a probe that is not taken as an output's.
const internal = -1

// A probe stands for all that see the same values, and have the same index.
type probe struct {
	at     verdict.Probe
	index  int
	values []polynomial
}

// A pair is a tuple of the second order. One of the first has nil as its earlier probe.
type pair struct{ earlier, later *probe }

// A branch joins the runs that have come to one moment.
type branch struct {
	*moment
	// placed holds the probes of any of them. Each can be paired with all that follow the moment.
	placed []*probe
}

type search struct {
	*simulation
	question masking.Question
	probes   map[string]*probe
	tried    map[pair]bool
	// violation is nil until a tuple fails.
	violation []verdict.Probe
	// err says that a tuple could not be counted. A later one may still fail.
	err error
}

// Violation returns a tuple of probes whose distribution depends on more shares than NI, SNI or PINI allows,
// under one sequence of the public inputs. It is nil if there is none. The order is 1 or 2.
func (g Gadget) Violation(q masking.Question, runs Runs) ([]verdict.Probe, error) {
	s := &search{
		simulation: newSimulation(g, q.Model, runs),
		question:   q,
		probes:     map[string]*probe{},
		tried:      map[pair]bool{},
	}
	var branches []*branch
	for cycle := -slices.Max(runs.ResetLengths); cycle < runs.Cycles; cycle++ {
		if slices.Contains(runs.ResetLengths, -cycle) {
			branches = append(branches, &branch{})
		}
		branches = s.advance(branches, cycle)
		if len(s.numbers) > maxVariables {
			return nil, ErrTooLarge
		}
		if s.violation != nil {
			return s.violation, nil
		}
	}
	return nil, s.err
}

// advance takes all branches through a cycle, and tries the tuples that end in it.
func (s *search) advance(branches []*branch, cycle int) (next []*branch) {
	byMoment := map[string]*branch{}
	for _, b := range branches {
		for _, now := range s.following(b.moment, cycle) {
			placed := s.place(b, now, cycle)
			if s.violation != nil {
				return nil
			}
			key := now.key()
			if byMoment[key] == nil {
				byMoment[key] = &branch{moment: now}
				next = append(next, byMoment[key])
			}
			byMoment[key].placed = union(byMoment[key].placed, placed)
		}
	}
	return next
}

// place tries the probes of a moment, alone and with those before. It returns what later ones can be paired with.
func (s *search) place(b *branch, now *moment, cycle int) []*probe {
	placed := slices.Clip(b.placed)
	for _, p := range s.probesOf(b.moment, now, cycle) {
		s.try(pair{later: p})
		if s.question.Order == 1 {
			continue
		}
		for _, earlier := range placed {
			s.try(pair{earlier: earlier, later: p})
		}
		placed = append(placed, p)
	}
	return placed
}

func union(some, others []*probe) []*probe {
	has := map[*probe]bool{}
	return slices.DeleteFunc(slices.Concat(some, others), func(p *probe) bool {
		repeated := has[p]
		has[p] = true
		return repeated
	})
}

// probesOf puts an internal probe on every wire, and others on the outputs. Under PINI, one of those takes
// all outputs of its share index.
func (s *search) probesOf(before, now *moment, cycle int) (probes []*probe) {
	if s.model&masking.Transition == 0 {
		before = nil
	}
	add := func(index int, wires ...netlist.ID) {
		if cycle < 0 || !s.runs.Probed(wires[0], cycle) {
			return
		}
		p := &probe{at: verdict.Probe{Wire: wires[0], Cycle: cycle}, index: index}
		for _, wire := range wires {
			p.values = slices.Concat(p.values, before.seen(wire), now.seen(wire))
		}
		probes = append(probes, s.intern(p))
	}
	for id := range netlist.ID(len(s.Gates)) {
		add(internal, id)
	}
	for index, wires := range s.outputsByIndex() {
		switch s.question.Notion {
		case masking.PINI:
			add(index, wires...)
		case masking.SNI:
			for _, wire := range wires {
				add(index, wire)
			}
		}
	}
	return union(nil, probes)
}

func (s *search) outputsByIndex() (byIndex [][]netlist.ID) {
	for _, output := range s.Outputs {
		for index, share := range output.Shares {
			if index == len(byIndex) {
				byIndex = append(byIndex, nil)
			}
			byIndex[index] = append(byIndex[index], share...)
		}
	}
	return byIndex
}

func (s *search) intern(p *probe) *probe {
	slices.SortFunc(p.values, slices.Compare)
	p.values = slices.CompactFunc(p.values, slices.Equal)
	key := binary.AppendVarint(nil, int64(p.index))
	for _, value := range p.values {
		key = value.appendKey(key)
	}
	if s.probes[string(key)] == nil {
		s.probes[string(key)] = p
	}
	return s.probes[string(key)]
}

func (s *search) try(both pair) {
	if s.tried[both] || s.violation != nil {
		return
	}
	s.tried[both] = true
	tuple := []*probe{both.later}
	values := both.later.values
	if both.earlier != nil {
		tuple = []*probe{both.earlier, both.later}
		values = slices.Concat(both.earlier.values, values)
	}
	masks := s.masks()
	values = withoutPads(values, masks)
	if read, _ := supportOf(values); s.allows(tuple, read) {
		return
	}
	needed, err := neededShares(values, masks)
	if err != nil {
		s.err = err
	} else if !s.allows(tuple, needed) {
		for _, p := range tuple {
			s.violation = append(s.violation, p.at)
		}
	}
}

// allows is the definition of the notions. Under NI, every probe is an internal one.
func (s *search) allows(tuple []*probe, needed variables) bool {
	var internalProbes int
	var outputIndices, neededIndices uint
	for _, p := range tuple {
		if p.index == internal {
			internalProbes++
		} else {
			outputIndices |= 1 << p.index
		}
	}
	mostOfOneSecret := 0
	for _, secret := range s.Secrets {
		var indices uint
		for index, share := range secret.Shares {
			if slices.ContainsFunc(share, func(input netlist.ID) bool { return s.drawsOf[input]&needed != 0 }) {
				indices |= 1 << index
			}
		}
		neededIndices |= indices
		mostOfOneSecret = max(mostOfOneSecret, bits.OnesCount(indices))
	}
	if s.question.Notion == masking.PINI {
		return bits.OnesCount(neededIndices&^outputIndices) <= internalProbes
	}
	return mostOfOneSecret <= internalProbes
}

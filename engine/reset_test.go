package engine_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

// machine is a circuit without a free public input, whose control comes from a reset and from registers.
type machine struct {
	circuit
	reset netlist.ID
}

// randomMachine has registers that are fed constants, that hold, that a reset or a clear sets, and that loop.
func randomMachine(seed uint64, secrets, shares int) *machine {
	r := rand.New(rand.NewPCG(seed, 5))
	m := &machine{circuit: circuit{Netlist: netlist.Netlist{Gates: make([]netlist.Gate, 2)}}}
	for range secrets {
		m.addSecret(shares, 1, 0)
	}
	mask := m.add(netlist.Input)
	m.spec.Randoms = []masking.Random{{Input: mask}}
	data := slices.Concat(slices.Concat(m.spec.Secrets[0].Shares...), slices.Concat(m.spec.Secrets[secrets-1].Shares...))
	data = append(data, mask, mask)
	m.reset = m.add(netlist.Input)
	m.spec.Resets = []masking.Reset{{Input: m.reset}}
	m.spec.ResetCycles = 1
	if secrets > 1 {
		// One secret is unmasked at once, so that the other may leak behind it.
		plain := m.add(netlist.Xor, data[0], data[1])
		data = append(data[2:], plain, plain)
	}
	pick := func(wires []netlist.ID) netlist.ID { return wires[r.IntN(len(wires))] }
	register := func(in netlist.ID) netlist.ID {
		id := m.add(netlist.Reg, in)
		m.Gates[id].Init = netlist.InitZero + netlist.Init(r.IntN(2))
		m.Gates[id].Async = r.IntN(2) == 0
		return id
	}
	control := []netlist.ID{m.reset, register(netlist.ID(r.IntN(2)))}
	control = append(control, register(pick(control)))
	if r.IntN(3) == 0 {
		toggle := register(netlist.ID(len(m.Gates) + 1))
		control = append(control, toggle, m.add(netlist.Not, toggle))
	}
	for range 4 + r.IntN(5) {
		var id netlist.ID
		switch r.IntN(8) {
		case 0, 1:
			id = register(pick(data))
		case 2:
			next := pick(data)
			id = register(netlist.ID(len(m.Gates) + 1))
			m.add(netlist.Mux, id, next, pick(control))
		case 3:
			id = m.add(netlist.And+netlist.Op(r.IntN(2)), pick(data), pick(control))
		case 4:
			id = m.add(netlist.Mux, pick(data), pick(data), pick(control))
		default:
			id = m.add(netlist.Xor, pick(data), pick(data))
		}
		data = append(data, id, id)
	}
	return m
}

// traces is every run of a machine, by the values of the secrets, then the masks, the cycle and the wire.
type traces [][][]uint64

// enumerate runs one cycle of reset, and then some more. It shares nothing with the engine but Eval.
func (m *machine) enumerate(cycles int, pulse *masking.Pulse) traces {
	shares := len(m.spec.Secrets[0].Shares)
	all := make(traces, 1<<len(m.spec.Secrets))
	for held := range uint64(1) << (shares * len(m.spec.Secrets)) {
		secrets := 0
		for bit := range shares * len(m.spec.Secrets) {
			secrets ^= int(held>>bit&1) << (bit / shares)
		}
		for masks := range uint64(2) << cycles {
			var trace []uint64
			var before uint64
			for cycle := -1; cycle < cycles; cycle++ {
				before = m.step(cycle, held<<2, masks>>(cycle+1)&1, before, pulse)
				trace = append(trace, before)
			}
			all[secrets] = append(all[secrets], trace[1:])
		}
	}
	return all
}

func (m *machine) step(cycle int, shares, mask, before uint64, pulse *masking.Pulse) uint64 {
	now := 1<<netlist.One | shares | mask<<m.spec.Randoms[0].Input
	if cycle < 0 {
		now |= 1 << m.reset
	}
	for id := m.reset + 1; int(id) < len(m.Gates); id++ {
		g := &m.Gates[id]
		value := g.Op.Eval(now>>g.In[0], now>>g.In[1], now>>g.In[2])
		if g.Op == netlist.Reg {
			value = before >> g.In[0]
			if cycle < 0 || cycle == 0 && g.Async {
				value = uint64(g.Init - netlist.InitZero)
			}
			if pulse != nil && pulse.First <= cycle && cycle <= pulse.Last+1 && pulse.Values[id] {
				value = 1
			}
		}
		now |= value & 1 << id
	}
	return now
}

// tells reports whether some probes tell apart two settings of the secrets that differ within a set.
func (all traces) tells(secrets int, probes ...verdict.Probe) bool {
	distribution := func(setting int) map[int]int {
		counts := map[int]int{}
		for _, trace := range all[setting] {
			seen := 0
			for i, p := range probes {
				seen |= int(trace[p.Cycle]>>p.Wire&1) << i
			}
			counts[seen]++
		}
		return counts
	}
	for setting := range all {
		if setting&secrets != 0 && !maps.Equal(distribution(setting), distribution(setting&^secrets)) {
			return true
		}
	}
	return false
}

// leaksIn reports whether a wire's settled value tells a secret in some cycle from first to last.
func (all traces) leaksIn(wire, first, last int) bool {
	for cycle := first; cycle <= last; cycle++ {
		if all.tells(len(all)-1, at(wire, cycle)) {
			return true
		}
	}
	return false
}

// lastCycle is late enough for every pipeline of a random machine to have filled, but for the rare deep one.
const lastCycle = 8

// wrongVerdict says what is wrong with a wire's verdict in the steady state, or nothing.
func (all traces) wrongVerdict(result *verdict.Result, id int) string {
	switch wire, ever := result.Wires[id], all.leaksIn(id, 0, lastCycle); {
	case wire.Verdict == verdict.Leak && !ever:
		return "is said to leak, but never does"
	case wire.Verdict == verdict.Secure && all.leaksIn(id, lastCycle-1, lastCycle):
		return "leaks, but was proved by " + wire.Stage.String()
	case ever && result.Verdict == verdict.Secure && len(result.Startup.Origins) == 0:
		return "leaks after reset, without a warning"
	case ever && slices.Contains(result.Exercise.Idle, netlist.ID(id)):
		return "leaks, but is said to be idle"
	}
	return ""
}

func TestResetsAndSettledControlAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	e, proved, warned := engine.New(smt.Solvers{}), 0, 0
	for seed := range *circuits {
		m := randomMachine(seed, 1, 2)
		all, result := m.enumerate(lastCycle+1, nil), analyze(t, e, &m.circuit, masking.Question{})
		for id, wire := range result.Wires {
			if wrong := all.wrongVerdict(result, id); wrong != "" {
				t.Fatalf("seed %d: wire %d %s\n%+v", seed, id, wrong, m)
			}
			if wire.Flagged && wire.Verdict == verdict.Secure {
				proved++
			}
		}
		for _, o := range result.Startup.Origins {
			warned++
			if o.Witness == nil || !all.leaksIn(int(o.Wire), 0, lastCycle) {
				t.Fatalf("seed %d: the warning at wire %d is false, or has no witness\n%+v", seed, o.Wire, m)
			}
		}
	}
	if proved == 0 || warned == 0 {
		t.Errorf("%d proofs and %d warnings", proved, warned)
	}
}

func TestAPulseOfAClearAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	const cycles = 6
	e, changed := engine.New(smt.Solvers{}), 0
	for seed := range *circuits {
		m := randomMachine(seed, 1, 2)
		pulse := &masking.Pulse{Clear: masking.Clear{Values: map[netlist.ID]bool{}}, First: 3, Last: 3}
		for id, g := range m.Gates {
			if g.Async {
				pulse.Values[netlist.ID(id)] = true
			}
		}
		m.spec.Cycles, m.spec.Pulse = cycles, pulse
		with, without := m.enumerate(cycles, pulse), m.enumerate(cycles, nil)
		for id, wire := range analyze(t, e, &m.circuit, masking.Question{}).Wires {
			leaks := with.leaksIn(id, 0, cycles-1)
			if leaks != (wire.Verdict == verdict.Leak) {
				t.Fatalf("seed %d, wire %d: got %v, but leaks is %t\n%+v", seed, id, wire.Verdict, leaks, m)
			}
			if leaks != without.leaksIn(id, 0, cycles-1) {
				changed++
			}
		}
	}
	if changed == 0 {
		t.Error("no pulse changed a verdict")
	}
}

func TestARepeatedStateShowsAllThatALongerRunDoes(t *testing.T) {
	t.Parallel()
	e, complete := engine.New(smt.Solvers{}), 0
	for seed := range *circuits {
		m := randomMachine(seed, 1, 2)
		for _, model := range models {
			m.spec.Cycles = 2 * lastCycle
			long := analyze(t, e, &m.circuit, masking.Question{Model: model})
			m.spec.Cycles = 2 + int(seed%5)
			short := analyze(t, e, &m.circuit, masking.Question{Model: model})
			for id := 0; short.BoundedCycles == 0 && id < len(short.Wires); id++ {
				complete++
				if short.Wires[id].Verdict != long.Wires[id].Verdict {
					t.Fatalf("seed %d, %v: wire %d changes its verdict after the state repeats\n%+v", seed, model, id, m)
				}
			}
		}
	}
	if complete == 0 {
		t.Error("no state was seen to repeat")
	}
}

func TestPairsBesideFeedbackAreNeverCalledSecureWrongly(t *testing.T) {
	t.Parallel()
	const first, last = 5, 7
	e, proved := engine.New(smt.Solvers{}), 0
	for seed := range *circuits {
		m := randomMachine(seed, 1, 3)
		if analyze(t, e, &m.circuit, masking.Question{Order: 2}).Verdict != verdict.Secure {
			continue
		}
		proved++
		all := m.enumerate(last+1, nil)
		for early := range m.Gates {
			for late := range len(m.Gates) * (last - first + 1) {
				if all.tells(1, at(early, first), at(late%len(m.Gates), first+late/len(m.Gates))) {
					t.Fatalf("seed %d: wire %d leaks with wire %d\n%+v", seed, early, late%len(m.Gates), m)
				}
			}
		}
	}
	if proved == 0 {
		t.Error("nothing was proved")
	}
}

// behindOrigins marks the wires at and downstream of the origins that name a secret.
func (m *machine) behindOrigins(result *verdict.Result, secret int) []bool {
	var starts []netlist.ID
	for _, o := range result.Origins {
		if slices.Contains(o.Secrets, secret) {
			starts = append(starts, o.Wire)
		}
	}
	return m.Fanout().Reach(starts, func(netlist.ID) bool { return true })
}

func TestEachSecretThatLeaksHasAnOriginOfItsOwn(t *testing.T) {
	t.Parallel()
	const cycles = 4
	e, separate := engine.New(smt.Solvers{}), 0
	for seed := range 2 * *circuits {
		m := randomMachine(seed, 2, 2)
		m.spec.Cycles = cycles
		all, result := m.enumerate(cycles, nil), analyze(t, e, &m.circuit, masking.Question{})
		for secret := range m.spec.Secrets {
			covered := m.behindOrigins(result, secret)
			for probe := range len(m.Gates) * cycles {
				if !covered[probe/cycles] && all.tells(1<<secret, at(probe/cycles, probe%cycles)) {
					t.Fatalf("seed %d: wire %d leaks secret %d behind no origin of it\n%+v", seed, probe/cycles, secret, m)
				}
			}
		}
		for _, o := range result.Origins {
			if slices.ContainsFunc(m.Gates[o.Wire].Inputs(), func(in netlist.ID) bool {
				return result.Wires[in].Verdict == verdict.Leak
			}) {
				separate++
			}
		}
	}
	if separate == 0 {
		t.Error("no secret started to leak behind another")
	}
}

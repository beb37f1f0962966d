package engine_test

import (
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

type circuit struct {
	netlist.Netlist
	spec masking.Spec
	// steady marks the inputs and registers that never change in the cycle at hand, and high their values.
	steady, high uint64
}

func (c *circuit) add(op netlist.Op, in ...netlist.ID) netlist.ID {
	g := netlist.Gate{Op: op}
	copy(g.In[:], in)
	c.Gates = append(c.Gates, g)
	return netlist.ID(len(c.Gates) - 1)
}

func (c *circuit) addSecret(shares, width int, modulus int64) {
	var s masking.Secret
	for range shares {
		var share []netlist.ID
		for range width {
			share = append(share, c.add(netlist.Input))
		}
		s.Shares = append(s.Shares, share)
	}
	if modulus > 0 {
		s.Modulus = big.NewInt(modulus)
	}
	c.spec.Secrets = append(c.spec.Secrets, s)
}

// randomCircuit has at most two registers on any path that does not loop.
func randomCircuit(seed uint64, feedback bool) *circuit {
	r := rand.New(rand.NewPCG(seed, 0))
	c := &circuit{Netlist: netlist.Netlist{Gates: make([]netlist.Gate, 2)}}
	switch r.IntN(6) {
	case 0:
		c.addSecret(2, 1, 0)
		c.addSecret(2+r.IntN(2), 1, 0)
	case 1:
		c.addSecret(2, 2, 0)
	case 2:
		c.addSecret(3, 1, 0)
	case 3:
		c.addSecret(2, 3, int64(3+r.IntN(6)))
	case 4:
		c.addSecret(2+r.IntN(2), 2, int64(3+r.IntN(2)))
	default:
		c.addSecret(2, 1, 0)
	}
	if s := &c.spec.Secrets[0]; len(s.Shares[0]) > 1 && r.IntN(4) == 0 {
		s.Max = big.NewInt(int64(1 + r.IntN(2)))
	}
	c.spec.Randoms = []masking.Random{{Input: c.add(netlist.Input)}, {Input: c.add(netlist.Input), Held: true}}
	if r.IntN(2) == 0 {
		c.add(netlist.Input)
	}
	depth, first := make([]int, len(c.Gates)), len(c.Gates)
	ops := []netlist.Op{netlist.Reg, netlist.Reg, netlist.Reg, netlist.Xor, netlist.Xor, netlist.Xor, netlist.Xor, netlist.Xnor,
		netlist.And, netlist.Or, netlist.Nand, netlist.Nor, netlist.AndNot, netlist.OrNot, netlist.Not, netlist.Mux}
	for size := first + 6 + r.IntN(16); len(c.Gates) < size; {
		op, deepest := ops[r.IntN(len(ops))], 0
		in := make([]netlist.ID, op.Arity())
		for i := range in {
			if in[i] = netlist.ID(2 + r.IntN(len(c.Gates)-2)); op == netlist.Xor && i == 1 && r.IntN(2) == 0 {
				in[i] = c.spec.Randoms[r.IntN(2)].Input
			}
			deepest = max(deepest, depth[in[i]])
		}
		if op == netlist.Reg {
			deepest++
		}
		if deepest <= 2 {
			c.Gates[c.add(op, in...)].Init, depth = netlist.InitZero, append(depth, deepest)
		}
	}
	for id := first; feedback && id < len(c.Gates); id++ {
		if c.Gates[id].Op == netlist.Reg && r.IntN(2) == 0 {
			c.Gates[id].In[0] = netlist.ID(id + r.IntN(len(c.Gates)-id))
		}
	}
	return c
}

// seen returns what a probe observes within one cycle.
func (c *circuit) seen(id netlist.ID, glitch bool) (wires uint64) {
	if g := &c.Gates[id]; glitch && g.Op > netlist.Reg {
		for _, in := range c.unblocked(g) {
			wires |= c.seen(in, true)
		}
		return wires
	}
	return 1 << id
}

// unblocked leaves out the inputs that a glitch-free input makes irrelevant.
func (c *circuit) unblocked(g *netlist.Gate) []netlist.ID {
	for pin, in := range g.Inputs() {
		if c.steady == 0 || c.seen(in, true)&^c.steady != 0 {
			continue
		}
		values := [3]uint64{0xaa, 0xcc, 0xf0}
		values[pin] = -(c.high >> in & 1)
		if table := g.Op.Eval(values[0], values[1], values[2]) & 0xff; table == 0 || table == 0xff {
			return nil
		} else if pin == 2 {
			return g.In[values[2]&1:][:1]
		}
	}
	return g.Inputs()
}

// sharings lists, for each tuple of secrets, every way to put its shares on the inputs.
func (c *circuit) sharings() [][]uint64 {
	all := map[string][]uint64{"": {0}}
	for _, s := range c.spec.Secrets {
		limit, next := 1<<len(s.Shares[0]), map[string][]uint64{}
		if s.Modulus != nil {
			limit = int(s.Modulus.Int64())
		}
		var deal func(share, secret int, inputs uint64)
		deal = func(share, secret int, inputs uint64) {
			for value := 0; share < len(s.Shares) && value < limit; value++ {
				sum := secret ^ value
				if s.Modulus != nil {
					sum = (secret + value) % limit
				}
				deal(share+1, sum, inputs|uint64(value)<<s.Shares[share][0])
			}
			if share == len(s.Shares) && (s.Max == nil || int64(secret) <= s.Max.Int64()) {
				for name, earlier := range all {
					for _, e := range earlier {
						next[fmt.Sprint(name, " ", secret)] = append(next[fmt.Sprint(name, " ", secret)], e|inputs)
					}
				}
			}
		}
		deal(0, 0, 0)
		all = next
	}
	return slices.Collect(maps.Values(all))
}

// runs simulates every run of some cycles from all-zero registers. It returns each cycle's wires,
// by public values, then secrets, then masks.
func (c *circuit) runs(cycles int) (byPublic [][][][]uint64) {
	fresh, held := c.spec.Randoms[0].Input, c.spec.Randoms[1].Input
	publicBits := cycles * int(c.InputEnd()-held-1)
	sharings := c.sharings()
	for public := range uint64(1) << publicBits {
		var bySecret [][][]uint64
		for _, ways := range sharings {
			var traces [][]uint64
			for _, shares := range ways {
				for random := range uint64(2) << cycles {
					var trace []uint64
					c.Simulate(cycles, func(id netlist.ID, cycle int) uint64 {
						switch {
						case c.Gates[id].Op == netlist.Reg:
							return 0
						case id == fresh:
							return random >> cycle
						case id == held:
							return random >> cycles
						case id > held:
							return public >> cycle
						}
						return shares >> id
					}, func(_ int, values []uint64) {
						var wires uint64
						for id, value := range values {
							wires |= value & 1 << id
						}
						trace = append(trace, wires)
					})
					traces = append(traces, trace)
				}
			}
			bySecret = append(bySecret, traces)
		}
		byPublic = append(byPublic, bySecret)
	}
	return byPublic
}

// leaks is the definition: some public values under which two secrets give different distributions.
func (c *circuit) leaks(runs [][][][]uint64, model masking.Model, probes ...verdict.Probe) bool {
	var wires [6]uint64
	for _, p := range probes {
		if wires[p.Cycle] |= c.seen(p.Wire, model&masking.Glitch != 0); model&masking.Transition != 0 && p.Cycle > 0 {
			wires[p.Cycle-1] |= c.seen(p.Wire, model&masking.Glitch != 0)
		}
	}
	for _, bySecret := range runs {
		var first map[[6]uint64]int
		for _, traces := range bySecret {
			counts := map[[6]uint64]int{}
			for _, trace := range traces {
				var seen [6]uint64
				for cycle := range trace {
					seen[cycle] = trace[cycle] & wires[cycle]
				}
				counts[seen]++
			}
			if first == nil {
				first = counts
			} else if !maps.Equal(first, counts) {
				return true
			}
		}
	}
	return false
}

func at(id, cycle int) verdict.Probe { return verdict.Probe{Wire: netlist.ID(id), Cycle: cycle} }

// depth is the most registers on a path to a wire that visits no wire twice.
func (c *circuit) depth(id netlist.ID, visited uint64) (deepest int) {
	if visited>>id&1 == 1 {
		return 0
	}
	for _, in := range c.Gates[id].Inputs() {
		deepest = max(deepest, c.depth(in, visited|1<<id))
	}
	if c.Gates[id].Op == netlist.Reg {
		deepest++
	}
	return deepest
}

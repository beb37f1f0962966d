package forward_test

import (
	"math/rand/v2"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// cipher is a small round-based design: shared state that is loaded from the ports, and a round of
// random gadgets, most of which are sound.
type cipher struct {
	*rand.Rand
	netlist.Netlist
	spec masking.Spec
	// mask is a random input, load a scheduled one, and phase a register that toggles.
	mask, load, phase netlist.ID
	// state has the shares of each bit.
	state [][]netlist.ID
}

const stateBits = 3

func (c *cipher) add(op netlist.Op, in ...netlist.ID) netlist.ID {
	g := netlist.Gate{Op: op, Init: netlist.InitZero}
	copy(g.In[:], in)
	c.Gates = append(c.Gates, g)
	return netlist.ID(len(c.Gates) - 1)
}

func (c *cipher) bits(shares int, op netlist.Op) (bits [][]netlist.ID) {
	for range stateBits {
		var bit []netlist.ID
		for range shares {
			bit = append(bit, c.add(op))
		}
		bits = append(bits, bit)
	}
	return bits
}

func newCipher(seed uint64) *cipher {
	c := &cipher{Rand: rand.New(rand.NewPCG(seed, 0))}
	c.Gates = make([]netlist.Gate, netlist.One+1)
	shares := 2 + c.IntN(2)
	ports := c.bits(shares, netlist.Input)
	c.mask, c.load = c.add(netlist.Input), c.add(netlist.Input)
	c.phase = c.add(netlist.Reg)
	c.Gates[c.phase].In[0] = c.add(netlist.Not, c.phase)
	c.label(ports)
	registers := c.bits(shares, netlist.Reg)
	for _, bit := range registers {
		c.state = append(c.state, slices.Clone(bit))
	}
	for range 1 + c.IntN(4) {
		c.gadget()
	}
	for bit := range registers {
		for share, register := range registers[bit] {
			c.Gates[register].In[0] = c.add(netlist.Mux, c.state[bit][share], ports[bit][share], c.load)
		}
	}
	// Glitches show a probe on these gates some registers that the round keeps apart.
	for range 4 {
		c.add(netlist.And, c.anyRegister(), c.anyRegister())
	}
	return c
}

func (c *cipher) label(ports [][]netlist.ID) {
	secret := masking.Secret{Sharing: masking.Sharing{Shares: make([][]netlist.ID, len(ports[0]))}}
	for _, bit := range ports {
		for share, id := range bit {
			secret.Shares[share] = append(secret.Shares[share], id)
		}
	}
	loads := make([]masking.Level, 2+c.IntN(4))
	for cycle := range loads {
		loads[cycle] = masking.LevelOf(cycle < len(loads)-1 && (cycle == 0 || c.IntN(4) == 0))
	}
	if c.IntN(2) == 0 {
		secret.Valid = []int{0, c.IntN(len(loads))}
	}
	mask := masking.Random{Input: c.mask}
	c.spec.Cycles = 12
	switch c.IntN(3) {
	case 0:
		c.spec.Cycles = 10
		mask.When = c.phase
	case 1:
		c.spec.Cycles = 6
	default:
		mask.Held = true
		// A late event keeps the proofs from repeating, so that they go on for long.
		mask.Redrawn = []int{1 + c.IntN(40)}
		c.spec.Cycles += mask.Redrawn[0]
	}
	c.spec.Secrets = []masking.Secret{secret}
	c.spec.Randoms = []masking.Random{mask}
	c.spec.Schedule = []masking.Scheduled{{Input: c.load, Values: loads}}
}

func (c *cipher) anyRegister() netlist.ID {
	for {
		if id := netlist.ID(c.IntN(len(c.Gates))); c.Gates[id].Op == netlist.Reg {
			return id
		}
	}
}

func (c *cipher) gadget() {
	order := c.Perm(stateBits)
	x, y, z := c.state[order[0]], c.state[order[1]], c.state[order[2]]
	shares := len(z)
	switch c.IntN(8) {
	case 0, 1, 2:
		// With three shares this is a threshold implementation of z ^= x & y.
		for i := range shares * shares {
			to := min(i/shares, i%shares)
			if shares == 3 && i/shares+i%shares == 2 && to == 0 {
				to = 2
			}
			z[to] = c.add(netlist.Xor, z[to], c.add(netlist.And, x[i/shares], y[i%shares]))
		}
		if c.IntN(4) > 0 {
			c.stage(netlist.Zero)
		}
	case 3:
		for i := range z {
			z[i] = c.add(netlist.Xor, z[i], x[i])
		}
	case 4:
		z[0], z[1] = c.add(netlist.Xor, z[0], c.mask), c.add(netlist.Xor, z[1], c.mask)
	case 5:
		z[0] = c.add(netlist.Xor, z[0], c.phase)
	case 6:
		c.stage(c.phase)
	default:
		z[0] = c.add(netlist.Xor, z[0], c.add(netlist.And, c.anyRegister(), c.anyRegister()))
	}
}

// stage puts the state into registers, which wait for an enable unless that is Zero.
func (c *cipher) stage(enable netlist.ID) {
	for _, bit := range c.state {
		for share, id := range bit {
			bit[share] = c.add(netlist.Reg, id)
			if enable != netlist.Zero {
				c.Gates[bit[share]].In[0] = c.add(netlist.Mux, bit[share], id, enable)
			}
		}
	}
}

package pini

import (
	"math/rand/v2"
	"slices"

	"masklint/engine/compose"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// sharing is the shares of one bit.
type sharing []netlist.ID

// timing is what some registers wait for, and what clears them. Zero stands for nothing.
type timing struct{ enable, clear netlist.ID }

// builder writes a design of gadgets.
type builder struct {
	Design
	shares  int
	secrets []sharing
	// publics are the control inputs, and unused the random inputs that nothing has taken.
	publics, unused []netlist.ID
}

const (
	secretCount = 2
	publicCount = 3
	randomCount = 24
)

func newBuilder(shares int) *builder {
	b := &builder{shares: shares}
	b.Netlist = &netlist.Netlist{Gates: make([]netlist.Gate, netlist.One+1)}
	b.Spec = &masking.Spec{}
	for range secretCount {
		var secret masking.Secret
		bit := b.each(func(int) netlist.ID { return b.add(netlist.Input) })
		for _, id := range bit {
			secret.Shares = append(secret.Shares, []netlist.ID{id})
		}
		b.secrets = append(b.secrets, bit)
		b.Spec.Secrets = append(b.Spec.Secrets, secret)
	}
	for range publicCount {
		b.publics = append(b.publics, b.add(netlist.Input))
	}
	for range randomCount {
		id := b.add(netlist.Input)
		b.unused = append(b.unused, id)
		b.Spec.Randoms = append(b.Spec.Randoms, masking.Random{Input: id})
	}
	return b
}

func (b *builder) add(op netlist.Op, in ...netlist.ID) netlist.ID {
	g := netlist.Gate{Op: op}
	copy(g.In[:], in)
	b.Gates = append(b.Gates, g)
	return netlist.ID(len(b.Gates) - 1)
}

func (b *builder) each(share func(i int) netlist.ID) (s sharing) {
	for i := range b.shares {
		s = append(s, share(i))
	}
	return s
}

func (b *builder) fresh() netlist.ID {
	id := b.unused[0]
	b.unused = b.unused[1:]
	return id
}

// load connects a register that was added without an input.
func (b *builder) load(register, data netlist.ID, t timing) netlist.ID {
	if t.enable != netlist.Zero {
		data = b.add(netlist.Mux, register, data, t.enable)
	}
	if t.clear != netlist.Zero {
		data = b.add(netlist.AndNot, data, t.clear)
	}
	b.Gates[register].In[0] = data
	return register
}

func (b *builder) register(data netlist.ID, t timing) netlist.ID {
	return b.load(b.add(netlist.Reg), data, t)
}

func (b *builder) delay(x sharing, t timing) sharing {
	return b.each(func(i int) netlist.ID { return b.register(x[i], t) })
}

func (b *builder) choose(x, y sharing, selector netlist.ID) sharing {
	return b.each(func(i int) netlist.ID { return b.add(netlist.Mux, x[i], y[i], selector) })
}

// state returns registers that are loaded later.
func (b *builder) state() sharing { return b.each(func(int) netlist.ID { return b.add(netlist.Reg) }) }

func (b *builder) store(state, x sharing, t timing) {
	for i := range state {
		b.load(state[i], x[i], t)
	}
}

// body adds the gates of a gadget.
type body func(b *builder, x, y sharing, masks []netlist.ID, t timing) sharing

// pairs is the number of masks of a multiplication, and pair the place of one among them.
func (b *builder) pairs() int { return b.shares * (b.shares - 1) / 2 }

func pair(i, j int) int { return max(i, j)*(max(i, j)-1)/2 + min(i, j) }

// hpc2 takes x a step after y.
func hpc2(b *builder, x, y sharing, masks []netlist.ID, t timing) sharing {
	var late []netlist.ID
	for _, mask := range masks[:b.pairs()] {
		late = append(late, b.register(mask, t))
	}
	return b.each(func(i int) netlist.ID {
		sum := b.register(b.add(netlist.And, x[i], b.register(y[i], t)), t)
		for j := range b.shares {
			if j == i {
				continue
			}
			masked := b.register(b.add(netlist.Xor, y[j], masks[pair(i, j)]), t)
			sum = b.add(netlist.Xor, sum, b.register(b.add(netlist.And, x[i], masked), t))
			sum = b.add(netlist.Xor, sum, b.register(b.add(netlist.AndNot, late[pair(i, j)], x[i]), t))
		}
		return sum
	})
}

// dom is not PINI.
func dom(b *builder, x, y sharing, masks []netlist.ID, t timing) sharing {
	return b.each(func(i int) netlist.ID {
		sum := b.register(b.add(netlist.And, x[i], y[i]), t)
		for j := range b.shares {
			if j != i {
				crossed := b.add(netlist.Xor, b.add(netlist.And, x[i], y[j]), masks[pair(i, j)])
				sum = b.add(netlist.Xor, sum, b.register(crossed, t))
			}
		}
		return sum
	})
}

func refresh(b *builder, x, _ sharing, masks []netlist.ID, t timing) sharing {
	return b.each(func(i int) netlist.ID {
		sum := x[i]
		for j := range b.shares {
			if j != i {
				sum = b.add(netlist.Xor, sum, masks[pair(i, j)])
			}
		}
		return b.register(sum, t)
	})
}

// iterable is HPC2 with a registered sharing of zero on its result, which makes it O-PINI.
func iterable(b *builder, x, y sharing, masks []netlist.ID, t timing) sharing {
	product := hpc2(b, x, y, masks, t)
	zero := refresh(b, make(sharing, b.shares), nil, masks[b.pairs():], t)
	return b.each(func(i int) netlist.ID { return b.register(b.add(netlist.Xor, product[i], zero[i]), t) })
}

// masks returns enough for any gadget.
func (b *builder) masks() (masks []netlist.ID) {
	for range 2 * b.pairs() {
		masks = append(masks, b.fresh())
	}
	return masks
}

// gadget tells the rule of its outputs alone, so that no check of a pin stands in for the proof.
func (b *builder) gadget(build body, x, y sharing, masks []netlist.ID, t timing) sharing {
	instance := compose.Instance{Number: len(b.Instances) + 1}
	first := netlist.ID(len(b.Gates))
	z := build(b, x, y, masks, t)
	for id := first; int(id) < len(b.Gates); id++ {
		instance.Gates = append(instance.Gates, id)
	}
	for i, id := range z {
		instance.Pins = append(instance.Pins, compose.Pin{Wire: id, Output: true, Role: 1 << i})
	}
	b.Instances = append(b.Instances, instance)
	return z
}

// schedule fixes a public input, in a text of 0 and 1.
func (b *builder) schedule(input netlist.ID, levels string) {
	scheduled := masking.Scheduled{Input: input}
	for _, level := range levels {
		scheduled.Values = append(scheduled.Values, masking.LevelOf(level == '1'))
	}
	b.Spec.Schedule = append(b.Spec.Schedule, scheduled)
	b.Spec.Cycles = len(levels)
}

// finish renumbers the gates so that each comes after its inputs, with the registers first.
func (b *builder) finish() Design {
	gates := b.Gates
	b.Gates = slices.Clone(gates[:b.InputEnd()])
	numbers := map[netlist.ID]netlist.ID{}
	var number func(id netlist.ID) netlist.ID
	number = func(id netlist.ID) netlist.ID {
		if g := gates[id]; g.Op <= netlist.Input {
			return id
		} else if numbers[id] == netlist.Zero {
			numbers[id] = b.add(g.Op, number(g.In[0]), number(g.In[1]), number(g.In[2]))
		}
		return numbers[id]
	}
	for id, g := range gates {
		if g.Op == netlist.Reg {
			numbers[netlist.ID(id)] = b.add(netlist.Reg)
		}
	}
	for id, g := range gates {
		if at := number(netlist.ID(id)); g.Op == netlist.Reg {
			data := number(g.In[0])
			b.Gates[at].In[0] = data
		}
	}
	for _, instance := range b.Instances {
		for i, id := range instance.Gates {
			instance.Gates[i] = numbers[id]
		}
		for i, pin := range instance.Pins {
			instance.Pins[i].Wire = numbers[pin.Wire]
		}
	}
	b.Labels = labels.Compute(b.Netlist, b.Spec)
	return b.Design
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// randomLoop wires gadgets, multiplexers and registers into a loop, now and then against the rule.
func randomLoop(r *rand.Rand, shares, gadgets int) *builder {
	b := newBuilder(shares)
	usual := timing{enable: oneOf(r, netlist.Zero, b.publics[0]), clear: oneOf(r, 0, 0, 0, b.publics[2])}
	someTiming := func() timing { return oneOf(r, usual, usual, usual, usual, timing{}, timing{enable: b.publics[1]}) }
	state := b.state()
	feed := b.choose(oneOf(r, b.secrets[0], b.secrets[0], make(sharing, shares)), state, b.publics[1])
	sharings := []sharing{b.secrets[1], state, feed}
	pick := func() sharing {
		s := sharings[max(r.IntN(len(sharings)), r.IntN(len(sharings)))]
		switch r.IntN(20) {
		case 0:
			return slices.Concat(s[1:], s[:1])
		case 1, 2, 3:
			return b.delay(s, someTiming())
		case 4, 5:
			return b.choose(s, b.secrets[1], b.publics[2])
		}
		return s
	}
	var earlier []netlist.ID
	for range gadgets {
		masks := b.masks()
		switch r.IntN(16) {
		case 0:
			masks[0] = oneOf(r, slices.Concat(masks[1:], b.secrets[0], b.publics)...)
		case 1, 7, 8:
			masks[0] = append(earlier, masks[0])[0]
		case 2, 3, 4, 5:
			masks[0] = b.register(masks[0], someTiming())
		case 6:
			b.Spec.Randoms[int(masks[0]-b.Spec.Randoms[0].Input)].When = oneOf(r, b.publics[:2]...)
		}
		earlier = append(earlier, masks[0])
		build := oneOf[body](r, hpc2, hpc2, hpc2, hpc2, hpc2, refresh, iterable, dom)
		z := b.gadget(build, pick(), oneOf(r, pick(), b.secrets[0]), masks, someTiming())
		if other := pick(); r.IntN(4) == 0 {
			z = b.each(func(i int) netlist.ID { return b.add(netlist.Xor, z[i], b.register(other[i], usual)) })
		}
		sharings = append(sharings, z)
	}
	result := sharings[len(sharings)-1]
	if r.IntN(4) == 0 {
		result = b.delay(result, someTiming())
	}
	if r.IntN(2) == 0 {
		b.store(state, result, someTiming())
		return b
	}
	// Without the register, the result comes back at once.
	for i, id := range state {
		b.Gates[id] = netlist.Gate{Op: netlist.Not, In: [3]netlist.ID{result[i]}}
	}
	return b
}

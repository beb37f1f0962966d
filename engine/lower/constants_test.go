package lower

import (
	"math/rand/v2"
	"testing"

	"masklint/engine/netlist"
)

// The ports of a random module, in the order of their bits.
const (
	clockBit Bit = 2 + iota
	resetBit
	freeBit
	tiedBit
	firstGate
)

// newModule has those ports, and no gates.
func newModule() *Template {
	t := &Template{Gates: make([]Gate, firstGate), Cells: []Cell{{}}}
	for bit, name := range []string{"clock", "reset", "free", "tied"} {
		t.Gates[clockBit+Bit(bit)] = Gate{Op: opPort, Cell: -1}
		t.Ports = append(t.Ports, Port{Name: name, Bits: []Bit{clockBit + Bit(bit)}})
	}
	return t
}

// randomModule has registers with and without first values and resets, many of them fed constants.
func randomModule(r *rand.Rand) *Template {
	t := newModule()
	size := firstGate + Bit(4+r.IntN(10))
	operand := func(end Bit) Bit {
		if r.IntN(3) == 0 {
			return Bit(r.IntN(2))
		}
		return freeBit + Bit(r.IntN(int(end-freeBit)))
	}
	outputs := Port{Name: "outputs", Output: true}
	for bit := firstGate; bit < size; bit++ {
		g := Gate{Op: netlist.Not + netlist.Op(r.IntN(int(netlist.Mux-netlist.Not)+1))}
		for i := range g.Op.Arity() {
			g.In[i] = operand(bit)
		}
		if r.IntN(2) == 0 {
			g = Gate{Op: netlist.Reg, In: [3]Bit{operand(size), clockBit, Bit(r.IntN(3) - 1)}}
		}
		if g.Op == netlist.Reg && r.IntN(2) == 0 {
			t.Resets = append(t.Resets, Reset{Register: bit, Control: []Bit{resetBit, zero}[r.IntN(2)], Value: Bit(r.IntN(2))})
		}
		t.Gates, outputs.Bits = append(t.Gates, g), append(outputs.Bits, bit)
	}
	t.Ports = append(t.Ports, outputs)
	return t
}

// afterReset gives each register of a module its value in 64 runs, with a random state at power-up.
func afterReset(t *Template, r *rand.Rand) []uint64 {
	values := make([]uint64, len(t.Gates))
	for bit, g := range t.Gates {
		values[bit] = r.Uint64()
		if g.Op == netlist.Reg && g.In[2] != absent {
			values[bit] = -uint64(g.In[2])
		}
	}
	for _, reset := range t.Resets {
		if reset.Control == resetBit {
			values[reset.Register] = -uint64(reset.Value)
		}
	}
	return values
}

func settle(t *Template, values []uint64, free uint64) {
	values[zero], values[one], values[freeBit], values[tiedBit] = 0, ^uint64(0), free, ^uint64(0)
	for bit := firstGate; int(bit) < len(t.Gates); bit++ {
		if g := t.Gates[bit]; g.Op != netlist.Reg {
			values[bit] = g.Op.Eval(values[g.In[0]], values[g.In[1]], values[g.In[2]])
		}
	}
}

func clock(t *Template, values []uint64) []uint64 {
	next := make([]uint64, len(values))
	for bit, g := range t.Gates {
		if g.Op == netlist.Reg {
			next[bit] = values[g.In[0]]
		}
	}
	return next
}

func TestFlatteningKeepsEveryRunFromReset(t *testing.T) {
	const modules, cycles = 2000, 6
	folded := 0
	for seed := range uint64(modules) {
		r := rand.New(rand.NewPCG(seed, 7))
		module := randomModule(r)
		flat, err := Flatten(&Body{Template: module}, Options{Tied: map[string]map[int]bool{"tied": {0: true}}})
		if err != nil {
			t.Fatal(seed, err)
		}
		values, free := afterReset(module, r), r.Uint64()
		source := func(id netlist.ID, cycle int) uint64 {
			switch g := flat.Netlist.Gates[id]; {
			case g.Op == netlist.Input:
				return free >> cycle
			case g.Init == netlist.InitUnknown:
				return values[flat.nodes[id]]
			default:
				return -uint64(g.Init - netlist.InitZero)
			}
		}
		flat.Netlist.Simulate(cycles, source, func(cycle int, got []uint64) {
			settle(module, values, free>>cycle)
			for bit := firstGate; int(bit) < len(module.Gates); bit++ {
				id, _ := flat.Wire(0, bit)
				if got[id] != values[bit] {
					t.Fatalf("seed %d, cycle %d: bit %d differs in %+v", seed, cycle, bit, module)
				}
				if id <= netlist.One && module.Gates[bit].Op == netlist.Reg {
					folded++
				}
			}
			values = clock(module, values)
		})
	}
	if folded == 0 {
		t.Error("no register was folded")
	}
}

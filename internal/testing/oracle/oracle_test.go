package oracle_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/testing/oracle"
)

type builder struct{ oracle.Circuit }

func newBuilder() builder {
	constants := []netlist.Gate{{Op: netlist.Const}, {Op: netlist.Const}}
	return builder{oracle.Circuit{Netlist: &netlist.Netlist{Gates: constants}, Spec: &masking.Spec{}}}
}

func (b builder) gate(op netlist.Op, inputs ...netlist.ID) netlist.ID {
	gate := netlist.Gate{Op: op}
	copy(gate.In[:], inputs)
	b.Gates = append(b.Gates, gate)
	return netlist.ID(len(b.Gates) - 1)
}

// secret adds one with two shares, which are Boolean if modulus is nil.
func (b builder) secret(width int, modulus *big.Int) (first, second []netlist.ID) {
	for range width {
		first = append(first, b.gate(netlist.Input))
		second = append(second, b.gate(netlist.Input))
	}
	sharing := masking.Sharing{Shares: [][]netlist.ID{first, second}}
	b.Secrets = append(b.Secrets, masking.Secret{Sharing: sharing, Modulus: modulus})
	return first, second
}

func (b builder) random(held bool) netlist.ID {
	input := b.gate(netlist.Input)
	b.Randoms = append(b.Randoms, masking.Random{Input: input, Held: held})
	return input
}

func requireLeaks(t *testing.T, leaks []bool, want ...netlist.ID) {
	t.Helper()
	var got []netlist.ID
	for wire, leak := range leaks {
		if leak {
			got = append(got, netlist.ID(wire))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("wires %v leak, want %v", got, want)
	}
}

func TestOnlyARegisterStopsAGlitch(t *testing.T) {
	b := newBuilder()
	first, second := b.secret(1, nil)
	refreshed := b.gate(netlist.Xor, first[0], b.random(false))
	direct := b.gate(netlist.Xor, refreshed, second[0])
	b.gate(netlist.Xor, b.gate(netlist.Reg, refreshed), second[0])
	requireLeaks(t, b.Enumerate(masking.Stable))
	requireLeaks(t, b.Enumerate(masking.Glitch), direct)
}

// maskedInTwoCycles masks one share with a random bit, and a cycle later the other with the same input.
func maskedInTwoCycles(held bool) (b builder, sum netlist.ID) {
	b = newBuilder()
	first, second := b.secret(1, nil)
	mask := b.random(held)
	early := b.gate(netlist.Reg, b.gate(netlist.Xor, first[0], mask))
	return b, b.gate(netlist.Xor, early, b.gate(netlist.Xor, second[0], mask))
}

func TestAHeldMaskCancelsAndAFreshOneDoesNot(t *testing.T) {
	fresh, _ := maskedInTwoCycles(false)
	requireLeaks(t, fresh.Enumerate(masking.Stable))
	requireLeaks(t, fresh.Sample(rand.New(rand.NewPCG(1, 2))))

	held, sum := maskedInTwoCycles(true)
	requireLeaks(t, held.Enumerate(masking.Stable), sum)
	requireLeaks(t, held.Sample(rand.New(rand.NewPCG(1, 2))), sum)

	// The secret, a share, and the mask once or twice.
	if held.Bits() != 3 || fresh.Bits() != 4 {
		t.Errorf("%d bits with a held mask, and %d with a fresh one", held.Bits(), fresh.Bits())
	}
}

func TestArithmeticSharesCarry(t *testing.T) {
	// The low bit of one share meets the high bits of both. Only a carry ties them together.
	for _, modulus := range []*big.Int{nil, big.NewInt(4)} {
		b := newBuilder()
		first, second := b.secret(2, modulus)
		high := b.gate(netlist.Xor, first[1], second[1])
		covered := b.gate(netlist.Xor, high, second[0])
		if modulus == nil {
			requireLeaks(t, b.Enumerate(masking.Stable), high)
		} else {
			requireLeaks(t, b.Enumerate(masking.Stable), high, covered)
		}
	}
}

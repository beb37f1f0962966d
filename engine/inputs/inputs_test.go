package inputs_test

import (
	"fmt"
	"maps"
	"math/big"
	"math/bits"
	"slices"
	"testing"

	"masklint/engine/inputs"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// secret has two shares of three bits. A nil modulus stands for Boolean masking.
func secret(modulus *big.Int) *masking.Secret {
	return &masking.Secret{Sharing: masking.Sharing{Shares: [][]netlist.ID{{2, 3, 4}, {5, 6, 7}}}, Modulus: modulus}
}

func TestASharingLeavesOutTheBitsThatItsModulusClears(t *testing.T) {
	var space inputs.Space
	public := space.Add(inputs.Variable{Class: inputs.Public})
	index := space.AddSharing(0, secret(big.NewInt(3)), inputs.Held)
	s := &space.Sharings[index]
	if s.Width != 2 || s.Max.Int64() != 2 || !s.Uneven() {
		t.Errorf("modulo 3: %+v", s)
	}
	number := s.Variable(1, 0)
	want := inputs.Variable{Class: inputs.Share, Wire: 5, Cycle: inputs.Held, Shares: 0b10}
	if got := space.Variables[number]; got != want {
		t.Errorf("the low bit of share 1 is %+v", got)
	}
	if share, bit := s.Locate(number); share != 1 || bit != 0 {
		t.Errorf("it is located at share %d, bit %d", share, bit)
	}
	whole := space.WithWholeSharings([]int{public, number})
	slices.Sort(whole)
	if !slices.Equal(slices.Compact(whole), []int{0, 1, 2, 3, 4}) {
		t.Errorf("with its sharing, it is %v", whole)
	}
}

// distribution counts the values that some variables take together, over all sharings of a secret.
func distribution(s *inputs.Sharing, secret, present int) map[int]int {
	counts := map[int]int{}
	limit := int(s.Max.Int64()) + 1
	for mask := range limit {
		share := secret ^ mask
		if s.Modulus != nil {
			share = (secret - mask + limit) % limit
		}
		counts[(share|mask<<s.Width)&present]++
	}
	return counts
}

// checkEntangled holds the answer for one set of variables against enumeration.
func checkEntangled(t *testing.T, s *inputs.Sharing, present int) {
	t.Helper()
	positions, some := s.Entangled(func(variable int) bool { return present>>variable&1 == 1 })
	var free int
	for bit, entangled := range positions {
		if !entangled && !s.Uneven() {
			free |= present & (1<<s.Variable(0, bit) | 1<<s.Variable(1, bit))
		}
	}
	for secret := range int(s.Max.Int64()) + 1 {
		counts := distribution(s, secret, present)
		if !some && !maps.Equal(counts, distribution(s, 0, present)) {
			t.Fatalf("modulo %v, the bits %06b tell %d from 0", s.Modulus, present, secret)
		}
		// Bits are uniform, and independent of the rest, if no count depends on them.
		others := distribution(s, secret, present&^free)
		for value, count := range counts {
			if count<<bits.OnesCount(uint(free)) != others[value&^free] {
				t.Fatalf("modulo %v, the bits %06b of %06b are not uniform", s.Modulus, free, present)
			}
		}
	}
}

func TestWhatIsNotEntangledTellsNothing(t *testing.T) {
	for _, modulus := range []*big.Int{nil, big.NewInt(8), big.NewInt(5)} {
		var space inputs.Space
		space.AddSharing(0, secret(modulus), 0)
		for present := range 1 << len(space.Variables) {
			checkEntangled(t, &space.Sharings[0], present)
		}
	}
}

// Both shares of the middle bit are seen. Under addition, a carry brings in the bit below.
func ExampleSharing_Entangled() {
	for _, modulus := range []*big.Int{nil, big.NewInt(8), big.NewInt(5)} {
		var space inputs.Space
		space.AddSharing(0, secret(modulus), 0)
		s := &space.Sharings[0]
		positions, _ := s.Entangled(func(variable int) bool {
			_, bit := s.Locate(variable)
			return bit == 1
		})
		fmt.Println(modulus, positions)
	}
	// Output:
	// <nil> [false true false]
	// 8 [true true false]
	// 5 [true true true]
}

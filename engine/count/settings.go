package count

import (
	"math/big"
	"math/rand/v2"
)

// Settings returns groups of settings with that many secrets each. Within a group the public
// values agree: they are all 0, then all 1, then random.
func (q *Query) Settings(secrets, groups int) [][][]bool {
	if q.Count(Is(Public)) == 0 {
		groups = 1
	}
	random := rand.New(rand.NewPCG(1, 2)) // any fixed seed: one query always gets the same settings
	all := make([][][]bool, groups)
	for group := range all {
		publics := q.choosePublics(group, random)
		for choice := range secrets {
			words := make([]*big.Int, len(q.Maxima))
			for i, maximum := range q.Maxima {
				words[i] = chooseSecret(choice, maximum, random)
			}
			all[group] = append(all[group], q.setting(publics, words))
		}
	}
	return all
}

// choosePublics gives every variable a value, of which only the public ones are used.
func (q *Query) choosePublics(group int, random *rand.Rand) []bool {
	const allZeros, allOnes = 0, 1
	publics := make([]bool, len(q.Variables))
	for i := range publics {
		switch group {
		case allZeros:
		case allOnes:
			publics[i] = true
		default:
			publics[i] = random.IntN(2) == 1
		}
	}
	return publics
}

// setting joins public values and secret words.
func (q *Query) setting(publics []bool, words []*big.Int) []bool {
	setting := make([]bool, len(q.Variables))
	for i, v := range q.Variables {
		switch v.Role {
		case Public:
			setting[i] = publics[i]
		case Secret:
			setting[i] = words[v.Word].Bit(v.Bit) == 1
		}
	}
	return setting
}

// chooseSecret starts with the values that carries tell apart best: 0, the maximum, and the top bit alone.
func chooseSecret(choice int, maximum *big.Int, random *rand.Rand) *big.Int {
	value := new(big.Int)
	switch {
	case choice == 0 || maximum.Sign() == 0:
		return value
	case choice == 1:
		return maximum
	case choice == 2 && maximum.BitLen() > 1:
		return value.SetBit(value, maximum.BitLen()-1, 1)
	}
	// At least 32 bits more than the maximum has make the remainder all but uniform.
	for range maximum.BitLen()/32 + 2 {
		value.Lsh(value, 32).Add(value, big.NewInt(int64(random.Uint32())))
	}
	return value.Mod(value, new(big.Int).Add(maximum, big.NewInt(1)))
}

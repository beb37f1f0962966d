package trial

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"masklint/engine/inputs"
)

// setting fixes the secrets and all that the adversary picks. Only settings of one group are compared.
type setting struct {
	group, secret int
	// In each round but the first, all secrets other than secretZero are new random ones.
	round int
}

// The groups give the public inputs, the unknown first values of registers, and the known secrets.
const (
	publicZeros = iota
	publicOnes
	publicChosen
	groups
	// everyStimulus is no group: each of its runs has public values of its own.
	everyStimulus
)

// The first secrets are those that carries tell apart best. The others are random.
const (
	secretZero = iota
	secretMax
	secretTopBit
	secretRandom
	secrets = secretRandom + 3
	// secretAlternating takes the last one's place in a stream, so that consecutive secrets surely differ in some setting.
	secretAlternating = secrets - 1
)

// batch is one block of runs. Its number alone decides its masks, so batches can be counted in any
// order and on any machine, and their counts add up.
type batch struct {
	number uint64
	setting
	// resharing is added to the number for the shares alone.
	resharing uint64
	// mixed gives each two twins random secrets of their own, in place of those of the setting.
	mixed bool
}

// seeded returns a generator that depends on nothing but its arguments.
func seeded(subject int, cycle int32, choice int) *rand.PCG {
	const spread = 0x9e3779b97f4a7c15 // makes neighbours differ in many bits
	name := uint64(subject)<<32 | uint64(uint32(cycle))
	return rand.NewPCG(name*spread, (name+uint64(choice)<<24+1)*spread)
}

// value returns a secret as it is drawn in a cycle.
func (s setting) value(sharing *inputs.Sharing, cycle int32) *big.Int {
	choice := s.secret
	if choice != secretZero {
		choice += s.round * secrets
	}
	if sharing.Known {
		choice = [groups]int{secretZero, secretMax, secretRandom}[min(s.group, publicChosen)]
	}
	value, width := new(big.Int), sharing.Max.BitLen()
	switch {
	case choice == secretZero:
		return value
	case choice == secretMax:
		return sharing.Max
	case choice == secretAlternating && sharing.Streaming:
		if cycle%2 == 0 {
			return value
		}
		return sharing.Max
	case choice == secretTopBit && width > 1:
		return value.SetBit(value, width-1, 1)
	case width > 1 && width <= narrowSecret && choice < secrets:
		if others := otherValues(sharing, cycle); choice-secretRandom < len(others) {
			return big.NewInt(int64(others[choice-secretRandom]))
		}
	}
	random := seeded(sharing.Secret, cycle, choice)
	for range width/64 + 2 {
		value.Lsh(value, 64)
		value.Add(value, new(big.Int).SetUint64(random.Uint64()))
	}
	return value.Mod(value, new(big.Int).Add(sharing.Max, big.NewInt(1)))
}

// narrowSecret is the width up to which random choices would often repeat each other.
const narrowSecret = 6

// otherValues shuffles the values of a narrow secret that the first choices leave.
func otherValues(sharing *inputs.Sharing, cycle int32) []int {
	largest, topBit := int(sharing.Max.Int64()), 1<<(sharing.Max.BitLen()-1)
	values := rand.New(seeded(sharing.Secret, cycle, secretZero)).Perm(largest)
	return slices.DeleteFunc(values, func(value int) bool { return value == 0 || value == topBit })
}

// mainBatches lists that many batches for each setting, secret by secret.
func mainBatches(each int) []batch {
	batches := make([]batch, 0, each*groups*secrets)
	for secret := range secrets {
		for group := range groups {
			for i := range each {
				number := (i*groups+group)*secrets + secret
				batches = append(batches, batch{number: uint64(number), setting: setting{group: group, secret: secret}})
			}
		}
	}
	return batches
}

// These numbers lie beyond those of the main batches, and far enough apart.
const (
	firstPilot     = 1 << 40
	firstWitness   = 2 << 40
	firstSteering  = 3 << 40
	stimuliBatch   = 4 << 40
	firstFresh     = 5 << 40
	firstSurvey    = 6 << 40
	firstSecretBit = 7 << 40
)

// groupBatches lists that many batches for each secret of a group, numbered from first.
func groupBatches(group, each int, first uint64) []batch {
	batches := make([]batch, each*secrets)
	for i := range batches {
		batches[i] = batch{number: first + uint64(i), setting: setting{group: group, secret: i / each}}
	}
	return batches
}

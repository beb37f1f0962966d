package oracle

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

const (
	// sampledSecrets counts all zeros, all ones, and random values.
	sampledSecrets = 6
	runsPerSecret  = 128 * lanes
	// By Hoeffding's bound, counts with equal means differ by sqrt(n * runs) with a probability under
	// 2 exp(-n). For this n that is less than 10^-12.
	hoeffdingExponent = 29
)

// Sample marks the wires whose settled value has clearly different means under a few secrets.
func (c Circuit) Sample(random *rand.Rand) []bool {
	threshold := math.Sqrt(hoeffdingExponent * runsPerSecret)
	p := c.plan()
	leaks := make([]bool, len(c.Gates))
	var underZero []int
	for round := range sampledSecrets {
		ones := c.countOnes(p, secretsOfRound(round, random), random)
		if round == 0 {
			underZero = ones
		}
		for wire := range leaks {
			if math.Abs(float64(ones[wire]-underZero[wire])) > threshold {
				leaks[wire] = true
			}
		}
	}
	return leaks
}

func secretsOfRound(round int, random *rand.Rand) uint64 {
	drawn := random.Uint64()
	switch round {
	case 0:
		return 0
	case 1:
		return math.MaxUint64
	}
	return drawn
}

// countOnes returns in how many runs with random masks each wire is 1.
func (c Circuit) countOnes(p plan, secrets uint64, random *rand.Rand) []int {
	ones := make([]int, len(c.Gates))
	drawn := map[draw]uint64{}
	for range runsPerSecret / lanes {
		for _, mask := range p.masks {
			drawn[mask] = random.Uint64()
		}
		c.run(p.cycles, secrets, drawn, func(values []uint64) {
			for wire, value := range values {
				ones[wire] += bits.OnesCount64(value)
			}
		})
	}
	return ones
}

package trial

import (
	"math"

	"masklint/engine/internal/sampling/lanes"
)

// By Hoeffding's inequality, the difference of two means of n independent runs each exceeds its
// expectation by x/sqrt(n) with a probability of at most exp(-x^2). The constants below are such x.
//
// False alarms. A parity is chosen on the main batches, and judged on fresh ones, which are independent
// of that choice. So each comparison there errs with a probability of at most 2 exp(-confirmation^2),
// which is 2^-80. A round of confirmation takes 15 comparisons for a parity, and no run has the time for
// 2^35 of these. With the 2^-80 of the stages that sample, the whole run stays under 2^-40. This takes
// AES on distinct counters for independent uniform bits.
//
// Power. If a counted parity's probability differs by (choice + slack)/sqrt(n) between two of the fixed
// secrets, it is chosen, unless chance takes slack away: exp(-slack^2) is under 1/200. There are then
// up to freshPerMain times n fresh runs, on which that difference is more than confirmation + slack
// again. So it is found with a probability of over 99%.
const (
	choice       = 4.69
	slack        = 2.31
	confirmation = 7.494
	freshPerMain = 2
	// A difference this large is all but sure to be confirmed, so its wire needs no further test.
	sure = 10
)

// deviations expresses a difference of probability between two means of that many runs as an x.
func deviations(gap float64, runs int) float64 { return gap * math.Sqrt(float64(runs)) }

// bias is the difference that is found with the power above, given the runs for each secret.
func bias(runs int) float64 { return (choice + slack) / math.Sqrt(float64(runs)) }

// freshBlocks is the number of batches for each secret that confirm a gap, even if it is only half as
// large as it seemed in some runs.
func freshBlocks(gap float64, runs int) int {
	const fewest = 2 // so that the probabilities in a report are right to about a percent
	root := 2 * (confirmation + slack) / gap
	wanted := root * root
	return max(int(math.Ceil(min(wanted, freshPerMain*float64(runs))/lanes.Size)), fewest)
}

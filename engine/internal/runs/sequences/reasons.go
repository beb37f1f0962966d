package sequences

import "fmt"

// The reasons for an open verdict.
const (
	WhyAssumed = "no proof holds without the assumption, and the budget ended before one was found with it"
	WhyUnreal  = "it may leak, but not in any run from power-up that was tried; if the design has a reset, label it"
)

// WhyEndless is the reason where all sequences are proved only for some cycles.
func WhyEndless(cycles int) string {
	const tooMany = "the control and the registers have too many states to follow them all"
	if cycles == 0 {
		return tooMany
	}
	return fmt.Sprintf("%s; every sequence of inputs is proved for %d cycles from reset", tooMany, cycles)
}

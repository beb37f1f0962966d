package respell

import (
	"slices"

	"masklint/internal/hdl/svscan"
)

var blockKeywords = svscan.Words("always always_ff always_comb always_latch initial")

// procedures returns, for each block that starts with one of some keywords, its tokens outside brackets.
func (t *Text) procedures(keywords ...string) (blocks [][]int) {
	for i := t.First; i < t.Last; i++ {
		if !slices.Contains(keywords, t.Text(i)) {
			continue
		}
		var tokens []int
		last := t.proceduralEnd(i + 1)
		for i++; i < last && !blockKeywords[t.Text(i+1)]; i = t.Closing(i) + 1 {
			tokens = append(tokens, i)
		}
		blocks = append(blocks, tokens)
	}
	return blocks
}

// InnerWait finds an event control in the middle of an always block that assigns something. Such a block
// is a machine with states of its own, but the front end would run all of it at once.
func (t *Text) InnerWait() (token int, found bool) {
	for _, block := range t.procedures("always", "always_ff") {
		var waits []int
		assigns := false
		for _, i := range block {
			assigns = assigns || t.Text(i) == "="
			if t.Text(i) == "@" || t.Text(i) == "wait" {
				waits = append(waits, i)
			}
		}
		if assigns && len(waits) > 1 {
			return waits[1], true
		}
	}
	return 0, false
}

// InitialWait finds where an initial block waits between two assignments. The front end would give a
// variable its last value from the start.
func (t *Text) InitialWait() (token int, found bool) {
	for _, block := range t.procedures("initial") {
		wait, assigned := 0, false
		for _, i := range block {
			switch word := t.Text(i); word {
			case "#", "@", "wait":
				if assigned {
					wait = i
				}
			case "=", "$readmemh", "$readmemb":
				if wait != 0 {
					return wait, true
				}
				assigned = true
			}
		}
	}
	return 0, false
}

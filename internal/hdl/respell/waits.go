package respell

import "masklint/internal/hdl/svscan"

var blockKeywords = svscan.Words("always always_ff always_comb always_latch initial")

// InnerWait finds an event control in the middle of an always block that assigns something. Such a block
// is a machine with states of its own, but the front end would run all of it at once.
func (t *Text) InnerWait() (token int, found bool) {
	for i := t.First; i < t.Last; i++ {
		if t.Text(i) != "always" && t.Text(i) != "always_ff" {
			continue
		}
		var waits []int
		assigns := false
		last := t.proceduralEnd(i + 1)
		for i++; i < last && !blockKeywords[t.Text(i+1)]; i = t.Closing(i) + 1 {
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
	for i := t.First; i < t.Last; i++ {
		if t.Text(i) != "initial" {
			continue
		}
		wait, assigned := 0, false
		last := t.proceduralEnd(i + 1)
		for i++; i < last && !blockKeywords[t.Text(i+1)]; i = t.Closing(i) + 1 {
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

package respell

import "masklint/internal/hdl/svscan"

// UnusedInitialised returns the name of the variable in whose initial value a token stands, if nothing
// else in the text can refer to that variable.
func (t *Text) UnusedInitialised(token int) (name int, found bool) {
	start := token
	for start > t.First && t.Text(start-1) != ";" {
		start--
	}
	for i := start; i < token; i = t.Closing(i) + 1 {
		if directions[t.Text(i)] {
			return 0, false
		}
		equals := t.afterDimensions(i + 1)
		if t.Is(i, svscan.Word) && t.Text(equals) == "=" && token < t.itemEnd(equals) {
			return i, t.isUnused(i) && !t.mayAssign(equals+1, t.itemEnd(equals))
		}
	}
	return 0, false
}

func (t *Text) isUnused(name int) bool {
	for i := t.First; i <= t.Last; i++ {
		if i != name && t.Name(i) == t.Name(name) || t.Text(i) == "." && t.Text(i+1) == "*" {
			return false
		}
	}
	return true
}

// DropInitialiser leaves out the initial value of the variable that a token declares.
func (t *Text) DropInitialiser(name int) {
	equals := t.afterDimensions(name + 1)
	t.drop(equals, t.itemEnd(equals)-1)
}

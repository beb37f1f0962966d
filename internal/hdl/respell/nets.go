package respell

import "masklint/internal/hdl/svscan"

var (
	supplies = map[string]string{"supply0": " = '0", "supply1": " = '1"}
	// plainNets gives the kinds of net that act alike as long as something drives them. A net that
	// nothing drives is refused later, and so is a tri-state driver.
	plainNets = map[string]string{"tri0": "wire", "tri1": "wire", "triand": "wand", "trior": "wor"}
	// yielding holds the strengths of a driver that does not win over a net's own pull.
	yielding = svscan.Words("highz0 highz1 weak0 weak1 pull0 pull1")
)

// PlainNets makes supply nets wires with a constant driver, and other kinds of net their plain equals.
func (t *Text) PlainNets() {
	yields := false
	for i := t.First; i <= t.Last; i++ {
		yields = yields || yielding[t.Text(i)]
	}
	for i := t.First; i <= t.Last; i++ {
		word := t.Text(i)
		if plain, found := plainNets[word]; found && !yields {
			t.Edits[i] = plain
		}
		// In brackets, these words are strengths.
		if value, found := supplies[word]; found && t.Text(i-1) != "(" && t.Text(i-1) != "," && !directions[t.Text(i-1)] {
			t.tie(i, value)
		}
	}
}

func (t *Text) tie(keyword int, value string) {
	names, _ := t.declarators(keyword)
	for _, name := range names {
		if t.Text(name+1) != "," && t.Text(name+1) != ";" {
			return
		}
	}
	t.Edits[keyword] = "wire"
	for _, name := range names {
		t.Edits[name] = t.spelling(name) + value
	}
}

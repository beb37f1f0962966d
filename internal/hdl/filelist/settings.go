package filelist

import "slices"

// setting defines a macro, takes one away, or sets a parameter. The last for a name wins.
type setting struct {
	action action
	word
}

// lastOfEach drops the repeats that a later one overrules. Lists that each name the next twice thus stay short.
func lastOfEach(settings []setting) (last []setting) {
	seen := map[setting]bool{}
	for _, s := range slices.Backward(settings) {
		if !seen[s] {
			seen[s] = true
			last = append(last, s)
		}
	}
	slices.Reverse(last)
	return last
}

func (l *lister) applySettings() {
	for _, s := range lastOfEach(l.settings) {
		switch s.action {
		case define:
			l.addDefine(s.word)
		case undefine:
			l.note(l.Undefine(unquoted(s.Text), s.At))
		case override:
			l.addOverride(s.with(unquoted(s.Text)))
		}
	}
}

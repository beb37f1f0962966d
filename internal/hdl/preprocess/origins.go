package preprocess

import "sort"

// origin is a token of one of Text.files.
type origin struct {
	file, token int32
	fromMacro   bool
}

// origins gives each expanded token its origin. Most follow from that of the token before, and take no room.
type origins []originRun

// originRun is some expanded tokens that were written in a row, or that one use of a macro gave.
type originRun struct {
	// start is the first of them, and has the origin.
	start int
	origin
}

func (r originRun) of(token int) origin {
	at := r.origin
	if !at.fromMacro {
		at.token += int32(token - r.start)
	}
	return at
}

func (o origins) runOf(token int) originRun {
	return o[sort.Search(len(o), func(i int) bool { return o[i].start > token })-1]
}

func (o origins) of(token int) origin { return o.runOf(token).of(token) }

// set gives the last token, or a new one, its origin. Of two runs with one start, the later counts.
func (o *origins) set(token int, at origin) {
	if len(*o) == 0 || (*o)[len(*o)-1].of(token) != at {
		*o = append(*o, originRun{start: token, origin: at})
	}
}

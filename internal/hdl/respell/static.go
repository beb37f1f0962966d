package respell

import "masklint/internal/hdl/svscan"

var branchWords = svscan.Words("if for foreach while repeat do case casex casez")

// KeptState finds where a function without `automatic` plainly reads what an earlier call left in one
// of its variables. The front end gives a call with constant arguments fresh ones.
func (t *Text) KeptState() (token int, found bool) {
	if t.Text(t.First+1) == "automatic" {
		return 0, false
	}
	for i := t.First; i < t.Last; i++ {
		if t.Text(i) != "function" || t.Text(i+1) == "automatic" {
			continue
		}
		last := i
		for last < t.Last && t.Text(last) != "endfunction" {
			last++
		}
		if read, early := t.readBeforeWrite(i, last); early {
			return read, true
		}
		i = last
	}
	return 0, false
}

// readBeforeWrite follows a function up to its first branch or loop, after which the text's order says little.
func (t *Text) readBeforeWrite(first, last int) (token int, found bool) {
	unwritten := svscan.WordSet{}
	for i := first; i < last && !branchWords[t.Text(i)]; i = t.Closing(i) + 1 {
		switch word := t.Text(i); {
		case t.startsLocal(i):
			var names []int
			names, i = t.declarators(i)
			for _, name := range names {
				unwritten[t.Name(name)] = t.Text(t.afterDimensions(name+1)) != "="
			}
		case word == "=":
			end := t.itemEnd(i)
			if read, early := t.firstOf(unwritten, i, end); early {
				return read, true
			}
			i = end
			t.forgetTargets(unwritten, first, i)
		case word == ";":
			t.forgetTargets(unwritten, first, i)
		}
	}
	return 0, false
}

func (t *Text) startsLocal(i int) bool {
	word := t.Text(i)
	isType := word == "reg" || word == "integer" || word == "logic" || word == "bit" || word == "int"
	return isType && (t.Text(i-1) == ";" || t.Text(i-1) == "begin" || t.Text(i-2) == ":")
}

// forgetTargets takes every name of the statement that ends at a token as written.
func (t *Text) forgetTargets(unwritten svscan.WordSet, first, end int) {
	for i := end - 1; i > first && t.Text(i) != ";"; i-- {
		delete(unwritten, t.Name(i))
	}
}

// firstOf finds the use of a value. A system function, such as $bits, may ask only for a type.
func (t *Text) firstOf(names svscan.WordSet, first, last int) (token int, found bool) {
	for i := first; i < last; i++ {
		if t.Is(i, svscan.Word) && t.Text(i)[0] == '$' && t.Text(i+1) == "(" {
			i = t.Closing(i + 1)
		} else if t.isName(i) && t.Text(i-1) != "." && names[t.Name(i)] {
			return i, true
		}
	}
	return 0, false
}

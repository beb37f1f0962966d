package respell

import "masklint/internal/hdl/svscan"

// block is a scope, as far as it has been read.
type block struct {
	declared svscan.WordSet
	// borrowed holds the first use of each name that the block has taken from outside.
	borrowed map[string]int
}

func newBlock() block { return block{declared: svscan.WordSet{}, borrowed: map[string]int{}} }

var (
	blockStarts = svscan.Words("begin function task")
	blockEnds   = svscan.Words("end endfunction endtask")
	typeWords   = svscan.Words("logic bit byte int shortint longint var typedef enum struct union")
)

// Shadowed finds a use of a name that has one declaration before it, further out, and one after it, further
// in. The standard takes the first, and tools that allow use before declaration take the second.
// isGlobal reports whether a name is declared outside the text.
func (t *Text) Shadowed(isGlobal func(name string) bool) (use int, found bool) {
	declaring := t.declaringTokens()
	blocks := []block{newBlock()}
	for i := t.First; i <= t.Last; i++ {
		inner := blocks[len(blocks)-1]
		switch word, name := t.Text(i), t.Name(i); {
		case blockStarts[word]:
			blocks = append(blocks, newBlock())
		case blockEnds[word] && len(blocks) > 1:
			blocks = blocks[:len(blocks)-1]
		case declaring[i]:
			if earlier, borrowed := inner.borrowed[name]; borrowed {
				return earlier, true
			}
			inner.declared[name] = true
		case t.isName(i) && t.Text(i-1) != ".":
			borrow(blocks, name, i, isGlobal)
		}
	}
	return 0, false
}

// borrow notes a use in each block between it and the declaration that it finds.
func borrow(blocks []block, name string, use int, isGlobal func(string) bool) {
	owner := len(blocks) - 1
	for owner >= 0 && !blocks[owner].declared[name] {
		owner--
	}
	if owner < 0 && !isGlobal(name) {
		return
	}
	for _, b := range blocks[owner+1:] {
		if _, known := b.borrowed[name]; !known {
			b.borrowed[name] = use
		}
	}
}

func (t *Text) declaringTokens() map[int]bool {
	declaring := t.enumMembers()
	for i := t.First; i <= t.Last; i++ {
		word := t.Text(i)
		ofNamedType := t.isName(i) && t.Text(i-1) != ":" && t.isName(t.afterDimensions(i+1)) ||
			t.isName(i) && t.IsScope(i-svscan.ScopeTokens) && t.isName(t.afterDimensions(i+1))
		if !verilogDeclarations[word] && !typeWords[word] && !ofNamedType || t.Text(i+1) == "'" {
			continue
		}
		if t.isResultType(i) {
			continue
		}
		names, end := t.declarators(i)
		for _, name := range names {
			declaring[name] = true
		}
		i = end
	}
	return declaring
}

func (t *Text) isResultType(i int) bool {
	return t.Text(i-1) == "function" || t.Text(i-1) == "automatic" && t.Text(i-2) == "function"
}

func (t *Text) enumMembers() map[int]bool {
	members := map[int]bool{}
	for i := t.First; i < t.Last; i++ {
		if t.Text(i) != "enum" {
			continue
		}
		for i < t.Last && t.Text(i) != "{" {
			i = t.Closing(i) + 1
		}
		for ; i < t.Last && (t.Text(i) == "{" || t.Text(i) == ","); i = t.itemEnd(i + 1) {
			members[i+1] = true
		}
	}
	return members
}

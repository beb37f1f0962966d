package propose

import (
	"strings"

	"masklint/internal/hdl/svscan"
)

// signs is what the words of a module say of its masking, before it is elaborated.
type signs struct {
	// attributes is set if it has labels for masklint or for another checker.
	attributes bool
	// inputs counts the input declarations of its header.
	inputs int
	// shares and random are set if an input is called so, and indexed if one has a 1 in its name or range.
	shares, random, indexed bool
	hasInput                bool
	// words holds all that stand in the declarations of inputs.
	words map[string]bool
}

// looksMasked judges a module by its name and the words of its port declarations.
func looksMasked(module *svscan.Unit) bool {
	// A module with more input declarations is a controller or, if it has shares, a whole system.
	const maxInputs, maxCoreInputs = 20, 40
	found := skim(module)
	if found.attributes || maskedName.MatchString(module.Name) {
		return true
	}
	return found.shares && found.inputs <= maxCoreInputs || found.random && found.indexed && found.inputs <= maxInputs
}

func skim(module *svscan.Unit) (found signs) {
	found.words = map[string]bool{}
	declaresInput := false
	for token := module.NameAt; token < module.Last; token++ {
		switch module.Outline.Text(token) {
		case "masklint", "SILVER", fullVerifType, matchiType:
			found.attributes = true
		case "input":
			declaresInput = true
			found.hasInput = true
			if token <= module.HeaderEnd {
				found.inputs++
			}
		case "output", ";":
			declaresInput = false
		}
		if declaresInput {
			found.add(module.Outline, token)
		}
	}
	return found
}

// add reads one token of an input's declaration.
func (s *signs) add(outline *svscan.Outline, token int) {
	text := outline.Text(token)
	if !outline.Is(token, svscan.Word) {
		s.indexed = s.indexed || text == "1" && outline.Text(token-1) == "["
		return
	}
	s.words[outline.Name(token)] = true
	s.shares = s.shares || shareWord.MatchString(text)
	s.random = s.random || randomName.MatchString(bare(text)) || shortRandom.MatchString(bare(text))
	s.indexed = s.indexed || strings.Contains(text, "1")
}

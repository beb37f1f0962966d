package lsp

import (
	"fmt"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"masklint/engine/verdict"
	"masklint/incremental"
	"masklint/internal/source"
	"masklint/internal/svscan"
)

// standing sums up a module or a file. The later ones are worse.
type standing int

const (
	secure standing = iota
	notCovered
	checking
	findings
	notChecked
)

func (s standing) String() string {
	return [...]string{"secure", "not covered", "checking", "findings", "not checked"}[s]
}

type summary struct {
	standing
	text string
	// bound is the fewest cycles that a proof covers, or 0 for all.
	bound int
}

// summarise says what the targets make of one module of a file or, without a name, of the file.
func summarise(state *incremental.State, path, module string) summary {
	if state.Busy {
		return summary{checking, "checking", 0}
	}
	return summariseLastResults(state, path, module)
}

// summariseLastResults disregards a check that is under way.
func summariseLastResults(state *incremental.State, path, module string) summary {
	const namedTargets = 3
	var all []summary
	for _, t := range targetsInOrder(state) {
		switch {
		case t.Errors != nil && t.MayRead(state.Configurations[path], path, module):
			all = append(all, summary{notChecked, "not checked: " + t.Errors[0].Message, 0})
		case t.Result == nil || !slices.Contains(t.Files, path):
		default:
			v, instantiated := t.Result.ModuleVerdict(module)
			if module == "" {
				v, instantiated = t.Result.Verdict, true
			}
			if instantiated {
				all = append(all, summary{map[bool]standing{false: findings}[v == verdict.Secure],
					fmt.Sprintf("%v in %s (%s%s)", v, t.Result.Name, t.Result.Asked(), t.Result.Coverage()), t.Result.BoundedCycles})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b summary) int { return int(b.standing - a.standing) })
	if all == nil {
		return summary{notCovered, "not covered by any target", 0}
	}
	var texts []string
	for _, one := range all[:min(len(all), namedTargets)] {
		texts = append(texts, one.text)
	}
	if len(all) > namedTargets {
		texts = append(texts, fmt.Sprintf("%d more targets", len(all)-namedTargets))
	}
	return summary{all[0].standing, strings.Join(texts, "; "), tightestBound(all)}
}

func tightestBound(all []summary) (bound int) {
	for _, one := range all {
		if one.bound != 0 && (bound == 0 || one.bound < bound) {
			bound = one.bound
		}
	}
	return bound
}

// modulesOf returns the modules of an open file.
func (s *server) modulesOf(buffer *source.File) []*svscan.Unit {
	if buffer == nil || strings.HasSuffix(buffer.Path, ".toml") {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.workspace.Outline(buffer).Units), func(u *svscan.Unit) bool { return u.Keyword != "module" })
}

// status is the notification masklint/status.
type status struct {
	URI           string `json:"uri"`
	State         string `json:"state"`
	Detail        string `json:"detail"`
	BoundedCycles int    `json:"boundedCycles,omitzero"`
}

func (s *server) status(state *incremental.State, path string) status {
	var all []summary
	for _, unit := range s.modulesOf(state.Buffers[path]) {
		all = append(all, summarise(state, path, unit.Name))
		all[len(all)-1].text = unit.Name + ": " + all[len(all)-1].text
	}
	if all == nil {
		all = []summary{summarise(state, path, "")}
	}
	worst, details := secure, []string{}
	for _, one := range all {
		worst, details = max(worst, one.standing), append(details, one.text)
	}
	return status{string(s.uriOf(path)), worst.String(), strings.Join(details, "\n"), tightestBound(all)}
}

func (s *server) codeLens(params *protocol.CodeLensParams) any {
	state, path := s.session.State(), pathOf(params.TextDocument.URI)
	lenses := []protocol.CodeLens{}
	for _, unit := range s.modulesOf(state.Buffers[path]) {
		one := summarise(state, path, unit.Name)
		command := protocol.Command{Command: toggleProved}
		if one.standing == notCovered {
			command, one.text = s.addTargetCommand(unit), one.text+"; add one"
		}
		command.Title = "masklint: " + one.text
		lenses = append(lenses, protocol.CodeLens{Range: s.rangeOf(unit.NameSpan()), Command: command})
	}
	return lenses
}

package lsp

import (
	"fmt"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"masklint/engine/verdict"
	"masklint/incremental"
	"masklint/internal/hdl/svscan"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// outcome sums up a module or a file. The later ones are worse.
type outcome int

const (
	secure outcome = iota
	notCovered
	checking
	findings
	notChecked
)

func (s outcome) String() string {
	return [...]string{"secure", "not covered", "checking", "findings", "not checked"}[s]
}

// summary is an outcome, with the text that the editor shows for it.
type summary struct {
	outcome
	text string
	// bound is the fewest cycles that a proof covers, or 0 for all.
	bound int
	// doubts counts the open ones of its targets.
	doubts int
}

// summarise says what the targets make of one module of a file or, without a name, of the file.
func summarise(state *incremental.State, path, module string) summary {
	last := summariseLastResults(state, path, module)
	if !state.Busy {
		return last
	}
	awaited := !state.Planned || last.outcome == notCovered
	texts := []string{"checking"}
	for _, t := range targetsInOrder(state) {
		// An edit may have made any target read the file, and so show what the others did not.
		mayRead := t.Unread && (last.outcome == secure || t.Files == nil || t.Errors != nil)
		if t.Checking && (mayRead || slices.Contains(t.Files, path)) {
			awaited = true
			if t.Revised {
				texts = append(texts, "every wire of "+t.Result.Name+" has a verdict, which is being confirmed")
			}
		}
	}
	if awaited {
		return summary{outcome: checking, text: strings.Join(texts, "; ")}
	}
	return last
}

// summariseLastResults disregards a check that is under way.
func summariseLastResults(state *incremental.State, path, module string) summary {
	const namedTargets = 3
	var all []summary
	for _, t := range targetsInOrder(state) {
		if t.Errors != nil && t.MayRead(state.Configurations[path], path, module) {
			all = append(all, summary{outcome: notChecked, text: "not checked: " + t.Errors[0].Message})
		} else if t.Result != nil && slices.Contains(t.Files, path) {
			if one, instantiated := summariseResult(t.Result, module); instantiated {
				all = append(all, one)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b summary) int { return int(b.outcome - a.outcome) })
	if all == nil {
		return summary{outcome: notCovered, text: "not covered by any target"}
	}
	var texts []string
	for _, one := range all[:min(len(all), namedTargets)] {
		texts = append(texts, one.text)
	}
	if len(all) > namedTargets {
		texts = append(texts, fmt.Sprintf("%d more targets", len(all)-namedTargets))
	}
	whole := summary{outcome: all[0].outcome, text: strings.Join(texts, "; "), bound: tightestBound(all)}
	for _, one := range all {
		whole.doubts += one.doubts
	}
	return whole
}

func summariseResult(result *finding.Target, module string) (one summary, instantiated bool) {
	v, instantiated := result.Verdict, true
	if module != "" {
		v, instantiated = result.ModuleVerdict(module)
	}
	one = summary{
		outcome: findings,
		text:    fmt.Sprintf("%v in %s (%s%s)", v, result.Name, result.Asked(), result.Coverage()),
		bound:   result.BoundedCycles,
		doubts:  result.OpenDoubts(),
	}
	if v == verdict.Secure {
		one.outcome = secure
	} else {
		one.text += result.Evidence()
	}
	one.text += result.DoubtClause()
	return one, instantiated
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
	units := slices.Clone(s.workspace.Outline(buffer).Units)
	return slices.DeleteFunc(units, func(u *svscan.Unit) bool { return u.Keyword != "module" })
}

// status is the notification masklint/status.
type status struct {
	URI           string `json:"uri"`
	State         string `json:"state"`
	Detail        string `json:"detail"`
	BoundedCycles int    `json:"boundedCycles,omitzero"`
	Doubts        int    `json:"doubts,omitzero"`
}

func (s *server) status(state *incremental.State, path string) status {
	var all []summary
	for _, unit := range s.modulesOf(state.Buffers[path]) {
		one := summarise(state, path, unit.Name)
		one.text = unit.Name + ": " + one.text
		all = append(all, one)
	}
	if all == nil {
		all = []summary{summarise(state, path, "")}
	}
	worst := secure
	var details []string
	for _, one := range all {
		worst = max(worst, one.outcome)
		details = append(details, one.text)
	}
	return status{
		URI:           string(s.uriOf(path)),
		State:         worst.String(),
		Detail:        strings.Join(details, "\n"),
		BoundedCycles: tightestBound(all),
		// The modules of a file may share a target, whose doubts count once.
		Doubts: summarise(state, path, "").doubts,
	}
}

func (s *server) codeLens(params *protocol.CodeLensParams) any {
	state := s.session.State()
	path := pathOf(params.TextDocument.URI)
	lenses := []protocol.CodeLens{}
	for _, unit := range s.modulesOf(state.Buffers[path]) {
		one := summarise(state, path, unit.Name)
		command := protocol.Command{Command: toggleProved}
		if one.outcome == notCovered {
			command = s.addTargetCommand(unit)
			one.text += "; add one"
		}
		command.Title = "masklint: " + one.text
		lenses = append(lenses, protocol.CodeLens{Range: s.rangeOf(unit.NameSpan()), Command: command})
	}
	return lenses
}

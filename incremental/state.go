package incremental

import (
	"slices"

	"masklint/incremental/internal/carry"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// State is what is known at one moment. It is immutable. Its spans may be in earlier versions of
// their files, where the latest did not parse or is still being checked.
type State struct {
	Buffers map[string]*source.File
	// Configurations gives the one that each buffer is checked under, once Busy is not set.
	Configurations map[string]string
	// Targets is keyed by the configuration's path and the target's name. A configuration's own
	// errors have no name.
	Targets map[TargetKey]TargetState
	// UnusedWaivers is known only while every target can be checked.
	UnusedWaivers []source.Span
	// Busy is set while more is to come.
	Busy bool
	// Planned is set meanwhile, once Targets has every target that is yet to be checked.
	Planned bool
	// Activity says what is being worked on.
	Activity string
}

// TargetState is the latest on one target.
type TargetState struct {
	// Result is the last one made, if any; Findings may add some that await their verdict.
	Result   *finding.Target
	Findings []*finding.Finding
	Errors   []*source.Error
	// Target is nil for a configuration's own errors. Files are those that it last read.
	Target *config.Target
	Files  []string
	// Checking is set from an edit until the target's answer is the one that a run without an editor gives.
	// Revised is set meanwhile, once Result has a verdict for every wire.
	Checking, Revised bool
	// Unread is set from an edit until Files is known again. Outdated is set meanwhile, if Result is about other
	// tokens than those in the buffers.
	Unread, Outdated bool

	// tracked are the findings, and known the verdicts, that can be carried past the next edit.
	tracked carry.Findings
	known   *version
	// converging holds the text of each expression in which shares met, so that one that was
	// proved is not shown as open again after an edit elsewhere.
	converging map[string]bool
}

func (t *TargetState) show(all carry.Findings, unread bool) {
	t.tracked = all
	t.Findings = all.Shown(unread)
}

// MayRead reports whether a target that could not be read is known to bear on a module of a file.
func (t *TargetState) MayRead(configuration, path, module string) bool {
	if t.Target == nil {
		return t.Errors[0].Span.File.Path == configuration
	}
	if t.Target.At().File.Path == configuration && (t.Target.Top == module || path == configuration) {
		return true
	}
	return slices.Contains(t.Files, path) ||
		slices.ContainsFunc(t.Errors, func(e *source.Error) bool { return e.Span.File.Path == path })
}

// TargetKey is the path of a configuration, then the name of one of its targets. It is an array
// because State.Targets was released with one.
type TargetKey = [2]string

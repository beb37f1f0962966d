package lsp

import (
	"context"
	"fmt"
	"strings"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"masklint/engine/verdict"
	"masklint/incremental"
	"masklint/internal/present/finding"
)

const (
	publishTargets = "masklint/targets"
	// targetsInterval is how often the list may change. Progress is read on demand, and so must be asked for.
	targetsInterval = 200 * time.Millisecond
)

// targetList is the notification masklint/targets.
type targetList struct {
	Targets    []listedTarget `json:"targets"`
	Installing string         `json:"installing,omitzero"`
}

// targetName names a target by the URI of its configuration, and its name there.
type targetName struct {
	Configuration uri.URI `json:"configuration"`
	Name          string  `json:"name"`
}

type listedTarget struct {
	targetName
	State    string            `json:"state"`
	Progress string            `json:"progress"`
	Detail   string            `json:"detail"`
	Location protocol.Location `json:"location"`
	Findings []listedFinding   `json:"findings"`
	// Doubts counts those of the findings that are open doubts.
	Doubts int `json:"doubts,omitzero"`
	// Revision changes with the target's map. It is 0 while there is none.
	Revision int `json:"revision"`
}

type listedFinding struct {
	Rule     string            `json:"rule"`
	Severity finding.Severity  `json:"severity"`
	Message  string            `json:"message"`
	Location protocol.Location `json:"location"`
	Waived   bool              `json:"waived,omitzero"`
}

// targetLister keeps the editor's view of the targets up to date.
type targetLister struct {
	*server
	// state and installing are those of the last list, and sent is its text.
	state            *incremental.State
	installing, sent string
	// results holds what is known of those in that list, and revisions counts all so far.
	results   map[*finding.Target]listedResult
	revisions int
	// toldOfInstall is set once an editor that shows no progress has had a message instead.
	toldOfInstall bool
}

type listedResult struct {
	revision int
	wires    string
}

// listTargets runs until ctx ends.
func (s *server) listTargets(ctx context.Context) {
	l := &targetLister{server: s}
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(targetsInterval):
		}
		l.tellOfInstall()
		if err := l.send(ctx); err != nil {
			s.log.Warn("the targets are not listed", zap.Error(err))
		}
	}
}

func (l *targetLister) tellOfInstall() {
	step := l.workspace.Tools.Installing()
	if step != "" && !l.toldOfInstall && !l.showsProgress.Load() {
		l.toldOfInstall = true
		l.show(protocol.MessageTypeInfo, step+"; the first verdicts wait for its tools")
	}
}

func (l *targetLister) send(ctx context.Context) error {
	list := l.latest()
	if list == nil {
		return nil
	}
	encoded, err := protocol.Marshal(list)
	if err != nil || string(encoded) == l.sent {
		return err
	}
	l.sent = string(encoded)
	return l.conn.Notify(ctx, publishTargets, jsonrpc2.RawMessage(encoded))
}

// latest is nil if nothing has happened, or the editor has not asked for the list.
func (l *targetLister) latest() *targetList {
	l.mu.Lock()
	defer l.mu.Unlock()
	state, installing := l.session.State(), l.workspace.Tools.Installing()
	if l.client == nil || !l.client.option("targets") || state == l.state && installing == l.installing {
		return nil
	}
	l.state = state
	l.installing = installing
	l.noteResults()
	list := &targetList{Targets: []listedTarget{}, Installing: installing}
	for _, t := range targetsInOrder(state) {
		// The targets of a broken configuration are known only by their last findings.
		if t.Target != nil || t.Errors != nil {
			list.Targets = append(list.Targets, l.describe(t))
		}
	}
	return list
}

func (l *targetLister) noteResults() {
	earlier := l.results
	l.results = map[*finding.Target]listedResult{}
	for _, t := range l.state.Targets {
		if known, isKnown := earlier[t.Result]; isKnown {
			l.results[t.Result] = known
		} else if t.Result != nil {
			l.revisions++
			l.results[t.Result] = listedResult{revision: l.revisions, wires: countWires(t.Result)}
		}
	}
}

// countWires sums up the flagged ones, the worst first.
func countWires(result *finding.Target) string {
	var leaking, open, tested, proved int
	for _, wire := range result.Wires {
		switch {
		case wire.Verdict == verdict.Leak:
			leaking++
		case wire.PassedTest():
			tested++
		case wire.Verdict != verdict.Secure:
			open++
		case wire.Flagged:
			proved++
		}
	}
	var parts []string
	for i, count := range []int{leaking, open, tested, proved} {
		if count > 0 {
			parts = append(parts, fmt.Sprint(count, " ", [...]string{"leaking", "open", "tested", "proved"}[i]))
		}
	}
	// Under a notion, the wires' own verdicts are not what was asked.
	if parts == nil || !result.Question.Simple() {
		return ""
	}
	return "wires: " + strings.Join(parts, ", ")
}

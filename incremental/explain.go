package incremental

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"masklint/engine/netlist"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// Subject is the wires that a user asks about, in a target that has been checked.
type Subject struct {
	Design *Design
	Result *finding.Target
	Wires  []netlist.ID
}

// place is a line of a file, from 1. The zero place is in no design.
type place struct {
	path string
	line int
}

var fileAndLine = regexp.MustCompile(`^(?P<file>.+?):(?P<line>\d+)(?::\d+)?:?$`)

func (r *run) parsePlace(text string) place {
	match := fileAndLine.FindStringSubmatch(text)
	if match == nil {
		return place{}
	}
	// A number that is too large gives a line that no file has.
	line, _ := strconv.Atoi(match[fileAndLine.SubexpIndex("line")])
	path := source.Resolve(r.request.Dir, match[fileAndLine.SubexpIndex("file")])
	return place{path: source.RealPath(r.files, path), line: line}
}

// origins returns the wires at which the findings on the line start.
func (p place) origins(result *finding.Target) (wires []netlist.ID) {
	for _, f := range finding.Places(result.Reported()) {
		if f.Origin != nil && f.Span.File.Path == p.path && f.Span.File.LineOf(f.Span.Start)+1 == p.line {
			wires = append(wires, f.Origin.Wire)
		}
	}
	return wires
}

// Find looks for a signal, or for findings at FILE:LINE, and checks the first target that has it.
func (w *Workspace) Find(ctx context.Context, files *Snapshot, request Request, name string) (*Subject, error) {
	r := w.newRun(files, request)
	c, err := r.request.Load(r.files)
	if err != nil {
		return nil, err
	}
	at := r.parsePlace(name)
	var unread []error
	for _, job := range r.plan(c) {
		err := r.read(ctx, job)
		if err != nil {
			unread = append(unread, err)
			continue
		}
		subject, err := r.findIn(ctx, job, name, at)
		if subject != nil || err != nil {
			return subject, err
		}
		job.design = nil
	}
	absent := fmt.Errorf("%s is no rule, no signal of a target, and no line with a finding", name)
	return nil, errors.Join(append(unread, absent)...)
}

// findIn returns nil if a job's target has neither the signal nor a finding at the place.
func (r *run) findIn(ctx context.Context, job *targetJob, name string, at place) (*Subject, error) {
	wires, isSignal := job.design.Map.Lookup(name)
	if !isSignal && !slices.Contains(job.design.Files, at.path) {
		return nil, nil
	}
	result, err := r.decide(ctx, job)
	if err != nil {
		return nil, err
	}
	if !isSignal {
		wires = at.origins(result)
	}
	if !isSignal && wires == nil {
		return nil, nil
	}
	return &Subject{Design: job.design, Result: result, Wires: wires}, nil
}

package incremental

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/incremental/internal/carry"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// Status is how a run ends, as a command's exit status. The later ones are worse.
type Status int

// The statuses.
const (
	NothingOpen Status = iota
	FoundProblems
	CouldNotCheck
)

// targetJob is one target on its way through a run.
type targetJob struct {
	config  *config.Config
	target  *config.Target
	portion portion
	// design is set once the target has been read.
	design *Design
	// sought holds the expressions for whose leaks an editor has tried to make a counterexample early.
	sought []carry.Extent
}

// run is the one driver from a snapshot to verdicts. It chooses the targets, takes each through its
// steps, and keeps the account of waivers and of the status. Commands and editors differ only in
// the order in which they ask for the steps, and in how they show them. It is for one goroutine.
type run struct {
	// activity, if not nil, is told what is being worked on.
	activity func(string)
	// interim, if not nil, is told when an analysis begins, and then what is known so far.
	interim func(*Design, masking.Question, *verdict.Result)

	workspace *Workspace
	files     *Snapshot
	request   Request
	// paths are the request's, with links resolved.
	paths []string

	status  Status
	waivers waiver.Usage
	// covered holds the files of the targets that were read.
	covered map[string]bool
	// planned counts all targets of the configurations, chosen or not.
	planned, decided int
}

// newRun returns a run that has done nothing yet.
func (w *Workspace) newRun(files *Snapshot, request Request) *run {
	r := &run{workspace: w, files: files, request: request, waivers: waiver.Usage{}, covered: map[string]bool{}}
	for _, path := range request.Paths {
		r.paths = append(r.paths, source.RealPath(files, path))
	}
	return r
}

func (r *run) announce(text string) {
	if r.activity != nil {
		r.activity(text)
	}
}

// account notes the outcome of a step, and returns it.
func (r *run) account(err error) error {
	if err != nil {
		r.status = CouldNotCheck
	}
	return err
}

// plan returns a job for each target of a configuration that the request names, and that is in its shard.
func (r *run) plan(c *config.Config) []*targetJob {
	r.planned += len(c.Targets)
	return r.deal(c, r.chosenJobs(c))
}

func (r *run) chosenJobs(c *config.Config) (jobs []*targetJob) {
	for _, target := range c.Targets {
		if r.request.Targets == nil || slices.Contains(r.request.Targets, target.Name) {
			jobs = append(jobs, &targetJob{config: c, target: target})
		}
	}
	return jobs
}

// read elaborates and labels a job's target.
func (r *run) read(ctx context.Context, job *targetJob) error {
	r.announce("reading " + job.target.Name)
	design, err := r.workspace.readWhole(ctx, r.files, job.config, job.target)
	if err != nil {
		return r.account(err)
	}
	job.design = design
	for _, path := range design.Files {
		r.covered[path] = true
	}
	return nil
}

// readWhole is Read for a snapshot whose base may have failed where no error could be returned.
func (w *Workspace) readWhole(
	ctx context.Context, files *Snapshot, c *config.Config, target *config.Target,
) (*Design, error) {
	design, err := w.Read(ctx, files, c, target)
	if failure := files.failure(); failure != nil {
		err = failure
	}
	if err != nil {
		return nil, err
	}
	return design, nil
}

func (r *run) question(job *targetJob) (masking.Question, error) {
	question, err := job.target.Question(r.request.Options)
	question.Shard, question.Shards = job.portion.index, job.portion.count
	question.Samples = cmp.Or(r.request.Samples, question.Samples)
	question.Structural = r.request.Structural
	question.CrossCheck = r.request.CrossCheck
	question.KeepGoing = r.request.KeepGoing && !question.Simple()
	return question, err
}

// label gives a first answer from the labels alone. About several probes they have no findings.
func (r *run) label(ctx context.Context, job *targetJob, q masking.Question) (*finding.Target, error) {
	if !q.Simple() {
		return &finding.Target{Result: job.design.asInterim(q, nil)}, nil
	}
	q.Structural = true
	result, err := r.workspace.Check(ctx, job.design, q, r.activity)
	return result, r.account(err)
}

// decide answers the request's question about a job that has been read.
func (r *run) decide(ctx context.Context, job *targetJob) (*finding.Target, error) {
	question, err := r.question(job)
	if err != nil {
		return nil, r.account(err)
	}
	o := observer{activity: r.activity}
	if r.interim != nil {
		o.interim = func(known *verdict.Result) { r.interim(job.design, question, known) }
		o.interim(nil)
	}
	result, err := r.workspace.check(ctx, job.design, question, o)
	if err != nil {
		return nil, r.account(err)
	}
	r.decided++
	result.Strict = result.Strict || r.request.Strict
	r.waivers.Record(job.design.Waivers, slices.Concat(result.Reported(), result.Moot))
	if isOpen(result) {
		r.status = max(r.status, FoundProblems)
	}
	return result, nil
}

// isOpen reports whether a result needs the user. One that is not secure does, unless it has
// findings and all of them are waived, or all that is left is the work of other shards. A strict one does
// for any doubt that is not waived.
func isOpen(result *finding.Target) bool {
	if result.Strict && result.OpenDoubts() > 0 {
		return true
	}
	if result.Part != nil && result.Part.Proved != nil {
		return false
	}
	if len(result.Findings) == 0 {
		return result.Verdict != verdict.Secure
	}
	return slices.ContainsFunc(result.Findings, func(f *finding.Finding) bool { return f.Waiver == "" })
}

// unusedWaivers returns those that no finding needed, which only a full run can show.
func (r *run) unusedWaivers() []source.Span {
	if r.decided < r.planned || r.request.Shards > 1 || r.status == CouldNotCheck || r.request.Structural {
		return nil
	}
	return r.waivers.Unused()
}

// uncovered describes each source file that the run was about and that no target reads. Of a run
// that left targets out, or failed, that is not known.
func (r *run) uncovered() (notes []string) {
	if r.request.Targets != nil || r.request.Shards > 1 || r.status == CouldNotCheck {
		return nil
	}
	const note = "no target covers %s; masklint init --print --top MODULE proposes one [%s]"
	for _, path := range slices.Concat(r.paths, r.request.Changed) {
		path = source.RealPath(r.files, path)
		if slices.Contains([]string{".sv", ".v"}, filepath.Ext(path)) && !r.covered[path] {
			notes = append(notes, fmt.Sprintf(note, source.Relative(r.request.Dir, path), finding.NotCovered))
		}
	}
	return notes
}

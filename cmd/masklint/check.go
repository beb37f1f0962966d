package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"masklint/engine/verdict"
	"masklint/incremental"
	"masklint/internal/cache"
	"masklint/internal/config"
	"masklint/internal/finding"
	"masklint/internal/report"
	"masklint/internal/source"
	"masklint/internal/waiver"
)

// checker is one run of check. It is passed by value, so that watch starts each run afresh.
type checker struct {
	checkFlags
	paths              []string
	shardIndex, shards int
	// before, if not nil, is the files before the change to paths.
	before    *incremental.Snapshot
	workspace *incremental.Workspace
	runs      *cache.Store[finishedRun]
	text      report.Text

	files   *incremental.Snapshot
	out     io.Writer
	report  *report.Page
	status  exitStatus
	said    []string
	waivers waiver.Usage
}

// finishedRun is a whole report, which stands for as long as the files that it saw do.
type finishedRun struct {
	Seen   map[incremental.Access]uint64
	Report []byte
	Status exitStatus
}

// run returns an exitStatus, unless it was cancelled or could not write.
func (c checker) run(ctx context.Context, files *incremental.Snapshot) error {
	var written bytes.Buffer
	c.files, c.report, c.out = files, c.newReport(c.text.Dir), io.MultiWriter(os.Stdout, &written)
	loaded, err := c.load(files, c.text.Dir)
	var key string
	if err == nil {
		c.report = c.newReport(loaded.Dir())
		key = c.key(loaded)
		if earlier := c.runs.Get(key); earlier != nil && files.Matches(earlier.Seen) {
			if _, err := os.Stdout.Write(earlier.Report); err != nil {
				return err
			}
			return earlier.Status
		}
		c.checkAll(ctx, loaded)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	c.fail(err, source.Span{})
	if write := map[string]func(io.Writer) error{"json": c.report.Report.Write, "sarif": c.report.WriteSARIF, "html": c.report.Write}[c.format]; write != nil {
		if err := write(c.out); err != nil {
			return err
		}
	}
	if c.said == nil {
		c.runs.Put(key, &finishedRun{files.Seen(), written.Bytes(), c.status})
	}
	return c.status
}

func (c *checker) newReport(dir string) *report.Page {
	page := &report.Page{Report: report.New(dir)}
	if c.format == "html" {
		page = report.NewPage(page.Report, append([]string{"masklint " + version()}, c.workspace.Tools.Versions()...))
	}
	return page
}

// key covers what a report depends on beside the files: flags, tools, and what the environment makes of paths.
func (c *checker) key(loaded *config.Config) string {
	listing, err := loaded.List(c.files)
	parts := []string{fmt.Sprintf("%#v %#v", c.checkFlags, c.paths), fmt.Sprint(listing, err), c.text.Dir, loaded.Dir(), c.workspace.Tools.YosysVersion(), fmt.Sprint(c.report.Tools)}
	return cache.Key(append(parts, loaded.Environment()...)...)
}

func (c *checker) checkAll(ctx context.Context, loaded *config.Config) {
	checked, uncovered := 0, slices.Clone(c.paths)
	c.waivers = waiver.Usage{}
	for i, target := range loaded.Targets {
		if !c.selects(target) || i%c.shards != c.shardIndex-1 {
			continue
		}
		showActivity("reading " + target.Name)
		design, err := c.workspace.Read(ctx, c.files, loaded, target)
		if err == nil && c.paths != nil && !slices.ContainsFunc(design.Files, c.wanted) && !c.readBefore(ctx, loaded, target) {
			continue
		}
		if checked++; err == nil {
			uncovered = slices.DeleteFunc(uncovered, func(path string) bool { return slices.Contains(design.Files, path) })
			err = c.check(ctx, design)
		}
		if showActivity(""); ctx.Err() != nil {
			return
		}
		c.fail(err, target.At("top"))
	}
	if showActivity(""); checked == 0 {
		c.say(c.text.Remark(source.Span{}, finding.Note, "no target is affected, so nothing was checked"))
	}
	for _, path := range uncovered {
		if ext := filepath.Ext(path); (ext == ".sv" || ext == ".v") && c.targets == nil && c.shards == 1 && c.status != couldNotCheck {
			c.say(c.text.Remark(source.Span{}, finding.Note, "no target covers "+source.Relative(c.text.Dir, path)+"; masklint init --print --top MODULE proposes one ["+finding.NotCovered+"]"))
		}
	}
	// Only a full run shows that nothing needs a waiver.
	if checked == len(loaded.Targets) && c.status != couldNotCheck && !c.structural {
		for _, at := range c.waivers.Unused() {
			c.say(c.text.Remark(at, finding.Warning, waiver.Unused+" ["+finding.UnusedWaiver+"]"))
		}
	}
}

// showActivity rewrites one line of a terminal. An empty text clears it.
func showActivity(text string) {
	if info, err := os.Stderr.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
		fmt.Fprint(os.Stderr, "\r\x1b[K"+text)
	}
}

// readBefore reports whether a target read one of the paths before they changed, or may have.
func (c *checker) readBefore(ctx context.Context, loaded *config.Config, target *config.Target) bool {
	if c.before == nil {
		return false
	}
	design, err := c.workspace.Read(ctx, c.before, loaded, target)
	return err != nil || slices.ContainsFunc(design.Files, c.wanted)
}

func (c *checker) wanted(file string) bool {
	return slices.ContainsFunc(c.paths, func(path string) bool { return source.Within(file, path) })
}

func (c *checker) check(ctx context.Context, design *incremental.Design) error {
	question, err := design.Target.Question(c.Options)
	if err != nil {
		return err
	}
	question.Structural, question.CrossCheck = c.structural, c.crossCheck
	result, err := c.workspace.Check(ctx, design, question, showActivity)
	if showActivity(""); err != nil {
		return err
	}
	c.waivers.Record(design.Waivers, result.Findings)
	unwaived := slices.ContainsFunc(result.Findings, func(f *finding.Finding) bool { return f.Waiver == "" })
	if unwaived || result.Verdict != verdict.Secure && result.Findings == nil {
		c.status = max(c.status, foundProblems)
	}
	switch c.format {
	case "text":
		_, err = io.WriteString(c.out, c.text.Target(result))
	case "html":
		inputs := make([]*source.File, len(design.Files))
		for i := 0; i < len(inputs) && err == nil; i++ {
			inputs[i], err = c.files.Read(design.Files[i])
		}
		if err == nil {
			c.report.Add(result, inputs)
		}
	default:
		c.report.Report.Add(result, c.wires)
	}
	return err
}

// fail reports each error once, however many targets it stops.
func (c *checker) fail(err error, at source.Span) {
	for _, one := range source.Errors(err, at) {
		if text := c.text.Remark(one.Span, finding.Error, one.Message); !slices.Contains(c.said, text) {
			c.status = couldNotCheck
			c.report.AddError(one)
			c.say(text)
		}
	}
}

func (c *checker) say(text string) {
	c.said = append(c.said, text)
	fmt.Fprint(os.Stderr, text)
}

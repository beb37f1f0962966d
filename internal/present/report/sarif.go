package report

import (
	"io"
	"net/url"
	"slices"
	"strings"

	"go.lsp.dev/uri"

	"masklint/docs"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// The names of the folders at which paths may start.
const (
	configurationID = "CONFIGURATION"
	repositoryID    = "SRCROOT"
)

type object = map[string]any

// sarifRun gathers what a report says, in SARIF's terms.
type sarifRun struct {
	results, notifications []object
	// waived holds results that are kept apart, since GitHub's code scanning shows a suppressed one as open.
	waived []object
	// dir is the configuration's folder, and root that at which paths start.
	dir, root string
	// verdicts has an entry for each target.
	verdicts object
}

// WriteSARIF writes the report as SARIF 2.1.0. Paths start at root, which code scanning takes for
// that of the repository.
func (r *Report) WriteSARIF(w io.Writer, root string) error {
	run := &sarifRun{
		results:       []object{},
		notifications: []object{},
		waived:        []object{},
		dir:           r.dir,
		root:          root,
		verdicts:      object{},
	}
	for _, target := range r.Targets {
		run.addTarget(target)
	}
	for _, err := range r.Errors {
		run.notifications = append(run.notifications, run.message(err, finding.Error))
	}
	invocation := object{"executionSuccessful": r.Errors == nil, "toolExecutionNotifications": run.notifications}
	return writeJSON(w, object{
		"version": "2.1.0",
		"runs": []object{{
			"tool":               object{"driver": object{"name": "masklint", "rules": sarifRules()}},
			"columnKind":         "unicodeCodePoints",
			"results":            run.results,
			"originalUriBaseIds": object{configurationID: sarifFolder(r.dir), repositoryID: sarifFolder(root)},
			"properties":         object{"targets": run.verdicts, "waived": run.waived},
			"invocations":        []object{invocation},
		}},
	})
}

func (run *sarifRun) addTarget(target Target) {
	summary := object{
		"verdict":        target.Verdict,
		"model":          target.Model,
		"order":          target.Order,
		"notion":         target.Notion,
		"bounded_cycles": target.BoundedCycles,
		"doubts":         target.Doubts,
		"strict":         target.Strict,
	}
	if target.ProvedCycles > 0 {
		summary["proved_cycles"] = target.ProvedCycles
	}
	if target.Part != nil {
		summary["part"] = object{"index": target.Part.Index, "count": target.Part.Count}
	}
	if target.Incomplete {
		summary["incomplete"] = true
	}
	if target.Tested != nil {
		summary["tested"] = target.Tested
	}
	if target.Probe != nil {
		summary["probe"] = target.Probe
	}
	for _, assumption := range target.Assumptions {
		summary["assumptions"] = target.Assumptions
		run.notifications = append(run.notifications, run.message(assumption.Remark, finding.Note))
	}
	run.verdicts[target.Name] = summary
	for _, f := range target.Findings {
		run.addResult(target.Name, f, f.severity())
	}
	for _, warning := range target.Warnings {
		run.addDoubt(&target, warning)
	}
}

func (run *sarifRun) addResult(target string, f Finding, level finding.Severity) {
	related := []object{}
	lead := leadOf(f.places(), f.Rule)
	for id, place := range lead.Related {
		location := run.location(place)
		location["id"] = id
		related = append(related, location)
	}
	result := run.message(lead.Remark, level)
	result["ruleId"] = f.Rule
	result["relatedLocations"] = related
	if f.Fingerprint != "" {
		result["partialFingerprints"] = object{"masklint/v1": f.Fingerprint}
	}
	properties := object{"target": target}
	result["properties"] = properties
	if f.Witness != nil && f.Witness.Control != nil {
		properties["control"] = f.Witness.Control
	}
	if f.Waiver != "" {
		result["suppressions"] = []object{{"kind": "external", "justification": f.Waiver}}
		run.waived = append(run.waived, result)
		return
	}
	run.results = append(run.results, result)
}

// addDoubt makes a notification of an open one that neither has gates nor fails the target, and else a result.
func (run *sarifRun) addDoubt(target *Target, w Warning) {
	if !target.Strict && w.Waiver == "" && !slices.Contains(finding.TransientRules, w.Rule) {
		notification := run.message(w.Remark, finding.Warning)
		notification["associatedRule"] = object{"id": w.Rule}
		run.notifications = append(run.notifications, notification)
		return
	}
	shown := Finding{
		Rule:        w.Rule,
		Remark:      w.Remark,
		Related:     w.Related,
		Witness:     w.Witness,
		Fingerprint: w.Fingerprint,
		Waiver:      w.Waiver,
		Causes:      w.Causes,
	}
	run.addResult(target.Name, shown, finding.Warning)
}

func sarifFolder(dir string) object {
	return object{"uri": strings.TrimSuffix(string(uri.File(dir)), "/") + "/"}
}

func sarifRules() (rules []object) {
	for _, rule := range slices.Concat(finding.Rules, finding.DoubtRules) {
		help := docs.Rule(rule)
		rules = append(rules, object{
			"id":               rule,
			"shortDescription": object{"text": docs.Summary(rule)},
			"help":             object{"text": help, "markdown": help},
		})
	}
	return rules
}

func (run *sarifRun) message(r Remark, level finding.Severity) object {
	message := object{"level": level, "message": object{"text": r.Message}}
	if r.File != "" {
		message["locations"] = []object{run.location(r)}
	}
	return message
}

func (run *sarifRun) location(r Remark) object {
	path := url.URL{Path: source.Relative(run.root, source.Resolve(run.dir, r.File))}
	return object{
		"message": object{"text": r.Message},
		"physicalLocation": object{
			"artifactLocation": object{"uri": path.String(), "uriBaseId": repositoryID},
			"region": object{
				"startLine":   r.Line,
				"startColumn": r.Column,
				"endLine":     r.EndLine,
				"endColumn":   r.EndColumn,
			},
		},
	}
}

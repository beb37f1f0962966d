package report

import (
	"io"
	"net/url"
	"slices"
	"strings"

	"go.lsp.dev/uri"

	"masklint/docs"
	"masklint/internal/present/finding"
)

// baseID names the configuration's folder, to which paths are relative.
const baseID = "CONFIGURATION"

type object = map[string]any

// sarifRun gathers what a report says, in SARIF's terms.
type sarifRun struct {
	results, notifications []object
	// verdicts has an entry for each target.
	verdicts object
}

// WriteSARIF writes the report as SARIF 2.1.0.
func (r *Report) WriteSARIF(w io.Writer) error {
	run := &sarifRun{results: []object{}, notifications: []object{}, verdicts: object{}}
	for _, target := range r.Targets {
		run.addTarget(target)
	}
	for _, err := range r.Errors {
		run.notifications = append(run.notifications, sarifMessage(err, finding.Error))
	}
	base := strings.TrimSuffix(string(uri.File(r.dir)), "/") + "/"
	invocation := object{"executionSuccessful": r.Errors == nil, "toolExecutionNotifications": run.notifications}
	return writeJSON(w, object{
		"version": "2.1.0",
		"runs": []object{{
			"tool":               object{"driver": object{"name": "masklint", "rules": sarifRules()}},
			"columnKind":         "unicodeCodePoints",
			"results":            run.results,
			"originalUriBaseIds": object{baseID: object{"uri": base}},
			"properties":         object{"targets": run.verdicts},
			"invocations":        []object{invocation},
		}},
	})
}

func (run *sarifRun) addTarget(target Target) {
	run.verdicts[target.Name] = object{
		"verdict":        target.Verdict,
		"model":          target.Model,
		"order":          target.Order,
		"notion":         target.Notion,
		"bounded_cycles": target.BoundedCycles,
	}
	for _, f := range target.Findings {
		run.addFinding(target.Name, f)
	}
	for _, warning := range target.Warnings {
		if warning.Waiver == "" {
			run.addWarning(target.Name, warning)
		}
	}
}

func (run *sarifRun) addFinding(target string, f Finding) {
	related := []object{}
	for id, place := range f.Related {
		location := sarifLocation(place)
		location["id"] = id
		related = append(related, location)
	}
	result := sarifMessage(f.Remark, f.severity)
	result["ruleId"] = f.Rule
	result["relatedLocations"] = related
	result["partialFingerprints"] = object{"masklint/v1": f.Fingerprint}
	result["properties"] = object{"target": target}
	if f.Waiver != "" {
		result["suppressions"] = []object{{"kind": "external", "justification": f.Waiver}}
	}
	run.results = append(run.results, result)
}

// addWarning makes a result of a leak outside the steady state, and a notification of any other warning.
func (run *sarifRun) addWarning(target string, warning Warning) {
	message := sarifMessage(warning.Remark, finding.Warning)
	if !slices.Contains(finding.WaivableNotices, warning.Rule) {
		run.notifications = append(run.notifications, message)
		return
	}
	message["ruleId"] = warning.Rule
	message["properties"] = object{"target": target}
	run.results = append(run.results, message)
}

func sarifRules() (rules []object) {
	for _, rule := range slices.Concat(finding.Rules, finding.WaivableNotices) {
		help := docs.Rule(rule)
		rules = append(rules, object{
			"id":               rule,
			"shortDescription": object{"text": docs.Summary(rule)},
			"help":             object{"text": help, "markdown": help},
		})
	}
	return rules
}

func sarifMessage(r Remark, level finding.Severity) object {
	message := object{"level": level, "message": object{"text": r.Message}}
	if r.File != "" {
		message["locations"] = []object{sarifLocation(r)}
	}
	return message
}

func sarifLocation(r Remark) object {
	path := url.URL{Path: r.File}
	return object{
		"message": object{"text": r.Message},
		"physicalLocation": object{
			"artifactLocation": object{"uri": path.String(), "uriBaseId": baseID},
			"region": object{
				"startLine":   r.Line,
				"startColumn": r.Column,
				"endLine":     r.EndLine,
				"endColumn":   r.EndColumn,
			},
		},
	}
}

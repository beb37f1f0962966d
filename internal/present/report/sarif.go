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

func sarifLocation(r Remark) object {
	return object{"message": object{"text": r.Message}, "physicalLocation": object{
		"artifactLocation": object{"uri": (&url.URL{Path: r.File}).String(), "uriBaseId": baseID},
		"region":           object{"startLine": r.Line, "startColumn": r.Column, "endLine": r.EndLine, "endColumn": r.EndColumn},
	}}
}

func sarifMessage(r Remark, level finding.Severity) object {
	message := object{"level": level, "message": object{"text": r.Message}}
	if r.File != "" {
		message["locations"] = []object{sarifLocation(r)}
	}
	return message
}

// WriteSARIF writes the report as SARIF 2.1.0.
func (r *Report) WriteSARIF(w io.Writer) error {
	results, notifications, rules := []object{}, []object{}, []object{}
	for _, rule := range slices.Concat(finding.Rules, finding.WaivableNotices) {
		rules = append(rules, object{"id": rule, "shortDescription": object{"text": docs.Summary(rule)}, "help": object{"text": docs.Rule(rule), "markdown": docs.Rule(rule)}})
	}
	verdicts := object{}
	for _, t := range r.Targets {
		verdicts[t.Name] = object{"verdict": t.Verdict, "model": t.Model, "order": t.Order, "notion": t.Notion, "bounded_cycles": t.BoundedCycles}
		for _, f := range t.Findings {
			result, related := sarifMessage(f.Remark, f.severity), []object{}
			for id, place := range f.Related {
				related = append(related, sarifLocation(place))
				related[id]["id"] = id
			}
			result["ruleId"], result["relatedLocations"] = f.Rule, related
			result["partialFingerprints"], result["properties"] = object{"masklint/v1": f.Fingerprint}, object{"target": t.Name}
			if f.Waiver != "" {
				result["suppressions"] = []object{{"kind": "external", "justification": f.Waiver}}
			}
			results = append(results, result)
		}
		for _, warning := range t.Warnings {
			message := sarifMessage(warning.Remark, finding.Warning)
			switch {
			case warning.Waiver != "":
			case slices.Contains(finding.WaivableNotices, warning.Rule):
				message["ruleId"], message["properties"] = warning.Rule, object{"target": t.Name}
				results = append(results, message)
			default:
				notifications = append(notifications, message)
			}
		}
	}
	for _, err := range r.Errors {
		notifications = append(notifications, sarifMessage(err, finding.Error))
	}
	return writeJSON(w, object{"version": "2.1.0", "runs": []object{{
		"tool": object{"driver": object{"name": "masklint", "rules": rules}}, "columnKind": "unicodeCodePoints", "results": results,
		"originalUriBaseIds": object{baseID: object{"uri": strings.TrimSuffix(string(uri.File(r.dir)), "/") + "/"}},
		"properties":         object{"targets": verdicts},
		"invocations":        []object{{"executionSuccessful": r.Errors == nil, "toolExecutionNotifications": notifications}},
	}}})
}

package incremental

import (
	"slices"
	"strings"

	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// judgeUnsure keeps a target whose labels are unsure from passing. Its findings are still worth a look.
// It comes after the waivers, so that none accepts its doubt.
func judgeUnsure(target *config.Target, t *finding.Target) error {
	if len(target.Unsure) == 0 {
		return nil
	}
	unsure := strings.Join(target.Unsure, "; ")
	if slices.ContainsFunc(t.Findings, func(f *finding.Finding) bool { return f.Waiver == "" }) {
		t.Warn(finding.HollowLabel, target.At("unsure"), "the findings rest on labels that are unsure: "+unsure)
		return nil
	}
	return source.Errorf(target.At("unsure"),
		"%s has no verdict while its labels are unsure: %s. Check them, then delete this key", t.Name, unsure)
}

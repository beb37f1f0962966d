package waiver

import (
	"slices"
	"testing"
)

func TestAPathHasOneReading(t *testing.T) {
	for path, want := range map[string]string{
		"u":       "top.u",
		".u.v":    "top.u.v",
		"top.u":   "top.u",
		"top":     "top.top",
		".top.u":  "top.top.u",
		"topmost": "top.topmost",
	} {
		if got := fullPath("top", path); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}

func TestABaselineSurvivesPruning(t *testing.T) {
	const id identity = "an expression"
	first, third := &entry{}, &entry{}
	baseline := Baseline{id.fingerprint(1): first, id.fingerprint(3): third}
	baseline[identity("another").fingerprint(2)] = &entry{}
	if got := baseline.entries(id, 1); !slices.Equal(got, []*entry{first, third}) {
		t.Errorf("got %v, want the first and the third", got)
	}
}

func TestAnEntryOfTheFirstReleaseNamesSecretsInItsNotes(t *testing.T) {
	e := &entry{Instances: []string{"top.u"}, Related: []note{
		{Message: "in instance top.u"},
		{Message: "share 1 of tag comes from tag[1]"},
	}}
	if got := e.leadSecrets(); !slices.Equal(got, []string{"tag"}) {
		t.Errorf("got the secrets %q", got)
	}
	if !e.hasInstance("top.u") || e.hasInstance("top.u.v") || e.hasInstance("top") {
		t.Error("it holds in another instance than its own")
	}
}

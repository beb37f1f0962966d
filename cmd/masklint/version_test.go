package main

import (
	"runtime/debug"
	"testing"
)

func TestVersionNamesTheCommitOnce(t *testing.T) {
	commit := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef0123"}
	modified := debug.BuildSetting{Key: "vcs.modified", Value: "true"}
	for _, c := range []struct {
		module   string
		settings []debug.BuildSetting
		want     string
	}{
		{"", nil, "(devel)"},
		{"(devel)", []debug.BuildSetting{commit}, "(devel) at commit 0123456789ab"},
		{"v1.0.0", []debug.BuildSetting{commit, modified}, "v1.0.0 at commit 0123456789ab, modified"},
		{"v0.0.0-20260101000000-0123456789ab", []debug.BuildSetting{commit}, "v0.0.0-20260101000000-0123456789ab"},
	} {
		got := describeBuild(&debug.BuildInfo{Main: debug.Module{Version: c.module}, Settings: c.settings})
		if got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

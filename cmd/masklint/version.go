package main

import (
	"runtime/debug"
	"strings"
)

// commitDigits is how much of a commit's hash is shown, as in Go's own pseudo-versions.
const commitDigits = 12

func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return describeBuild(&debug.BuildInfo{})
	}
	return describeBuild(info)
}

// describeBuild gives the module's version, and the commit unless that version names it.
func describeBuild(info *debug.BuildInfo) string {
	text := info.Main.Version
	if text == "" {
		text = "(devel)"
	}
	settings := map[string]string{}
	for _, setting := range info.Settings {
		settings[setting.Key] = setting.Value
	}
	commit := settings["vcs.revision"]
	commit = commit[:min(len(commit), commitDigits)]
	if strings.Contains(text, commit) {
		return text
	}
	text += " at commit " + commit
	if settings["vcs.modified"] == "true" {
		text += ", modified"
	}
	return text
}

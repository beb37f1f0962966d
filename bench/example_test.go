package bench_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// alone returns a configuration of one Adams Bridge target.
func alone(b *testing.B, top string) string {
	testkit.Corpus(b, "adams-bridge")
	sources, target := firstTarget(b, testkit.Path("examples", "adams-bridge", config.FileName), top)
	sources, _, _ = strings.Cut(sources, "\nfiles")
	return configure(b, sources+"\n"+target)
}

// firstTarget returns the start of an example's configuration, and the first of its targets for a module.
func firstTarget(b *testing.B, example, top string) (sources, target string) {
	const heading = "[[target]]"
	sections := strings.Split(testkit.Read(b, example), heading)
	for _, target := range sections[1:] {
		if strings.Contains(target, fmt.Sprintf("top = %q", top)) {
			return sections[0], heading + target
		}
	}
	b.Fatal("no target ", top)
	return "", ""
}

func configure(b *testing.B, text string) (path string) {
	return filepath.Join(testkit.Project(b, map[string]string{config.FileName: text}), config.FileName)
}

package config_test

import (
	"strings"
	"testing"

	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

// Each edit checks its own outcome, so these tests need only show that one is found for every form.
func TestEditsFitEveryFormOfATable(t *testing.T) {
	for _, text := range []string{
		"[[target]]\ntop = \"d\"",
		"[sources] # here\nfiles = [\n  \"a.sv\",\n]\n[[target]] # first\ntop = \"d\"\n[[target.secret]]\nname = \"a\"\nshares = [\"a0\", \"a1\"]\n",
		"[sources]\n[[target]]\ntop = \"d\"\nconstants = {}\n",
		"sources = { filelists = [] }\n[[target]]\ntop = \"d\"\nconstants = { b = 1 }\n",
		"sources.files = []\n[[target]]\ntop = \"d\"\nconstants.b = 1\n",
		"sources.env.A = \"b\"\n[[target]]\ntop = \"d\"\n[target.constants]\nb = 1",
		`target = [{ top = "d" }]`,
		`"target" = [ { top = "d", constants = { b = 0 } } ]`,
	} {
		for _, lineBreak := range []string{"\n", "\r\n"} {
			c, err := config.Parse(source.NewFile("/p/masklint.toml", strings.ReplaceAll(text, "\n", lineBreak)))
			testkit.Must(t, err)
			_, tied := c.Targets[0].Tie("odd.name", 1)
			_, added := c.AddTarget([]string{"A comment."}, []string{`top = "e"`, "random = [\n  \"r\",\n]"})
			_, listed := c.AddFile(`/p/a "b".sv`)
			if !tied || !added || !listed {
				t.Errorf("%q: tied %t, added %t, listed %t", text, tied, added, listed)
			}
		}
	}
}

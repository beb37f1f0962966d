package config_test

import (
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

// Each edit checks its own outcome, so these tests need only show that one is found for every form.
func TestEditsFitEveryFormOfATable(t *testing.T) {
	for _, text := range []string{
		"[[target]]\ntop = \"d\"",
		`[sources] # here
files = [
  "a.sv",
]
[[target]] # first
top = "d"
[[target.secret]]
name = "a"
shares = ["a0", "a1"]
`,
		"[sources]\n[[target]]\ntop = \"d\"\nconstants = {}\n",
		"sources = { filelists = [] }\n[[target]]\ntop = \"d\"\nconstants = { b = 1 }\n",
		"sources.files = []\n[[target]]\ntop = \"d\"\nconstants.b = 1\n",
		"sources.env.A = \"b\"\n[[target]]\ntop = \"d\"\n[target.constants]\nb = 1",
		`target = [{ top = "d" }]`,
		`"target" = [ { top = "d", constants = { b = 0 } } ]`,
	} {
		for _, lineBreak := range []string{"\n", "\r\n"} {
			c, err := parse(strings.ReplaceAll(text, "\n", lineBreak))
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

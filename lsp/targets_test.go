package lsp_test

import (
	"encoding/json"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

type location struct {
	URI   string
	Range struct{ Start position }
}

type listedTarget struct {
	Configuration, Name, State, Progress, Detail string
	Revision                                     int
	Findings                                     []struct{ Rule string }
}

// awaitTarget waits until the only target is in a state.
func (c *client) awaitTarget(state string) listedTarget {
	c.t.Helper()
	var list struct{ Targets []listedTarget }
	c.await("masklint/targets", "", func(m message) bool {
		list.Targets = nil
		testkit.Must(c.t, json.Unmarshal([]byte(m.Raw), &list))
		return len(list.Targets) == 1 && list.Targets[0].State == state
	})
	return list.Targets[0]
}

func TestTargetsAndTheirMaps(t *testing.T) {
	c := open(t, gated, strings.Replace(gatedLabels, `name = "a"`, `name = "<img>"`, 1), object{})
	leaky := c.awaitTarget("leak")
	if leaky.Name != "d" || leaky.Progress != "wires: 1 leaking, 1 proved" || leaky.Findings[0].Rule != "leak" {
		t.Errorf("%+v", leaky)
	}
	var drawn struct {
		HTML   string
		Places []struct{ Source, Finding location }
	}
	name := object{"configuration": leaky.Configuration, "name": "d"}
	c.call("masklint/map", name, &drawn)
	leak := drawn.Places[0]
	if !strings.Contains(drawn.HTML, `title="leaking in stage 0"`) || strings.Contains(drawn.HTML, "<img") ||
		leak.Source.Range.Start.Line != 4 || leak.Finding.URI != string(c.uri("d.sv")) {
		t.Errorf("%+v", drawn)
	}

	c.set("d.sv", strings.Replace(gated, "debug & a[0]", "debug", 1))
	if sound := c.awaitTarget("secure"); sound.Revision == leaky.Revision || len(sound.Findings) > 0 {
		t.Errorf("%+v", sound)
	}

	// A text that cannot be read has no map, and a broken configuration stands for its targets.
	c.set("d.sv", "module d (")
	if broken := c.awaitTarget("not checked"); broken.Revision != 0 || c.call("masklint/map", name, nil) != "null" {
		t.Errorf("%+v", broken)
	}
	c.set("masklint.toml", "[")
	c.await("masklint/targets", "", func(m message) bool { return strings.Contains(m.Raw, `"name":"masklint.toml"`) })
}

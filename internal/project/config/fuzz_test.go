package config_test

import (
	"io/fs"
	"testing"

	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/fuzzseed"
	"masklint/internal/testing/testkit"
)

// oneText is a folder in which every filelist has the same text, and nothing else exists.
type oneText string

func (text oneText) Read(path string) (*source.File, error) {
	return source.NewFile(path, string(text)), nil
}

func (oneText) Link(string) (string, bool) { return "", false }

func (oneText) Variable(string) (string, bool) { return "", false }

func (oneText) List(string) ([]source.Entry, error) { return nil, fs.ErrNotExist }

func requirePositions(t *testing.T, err error) {
	for _, one := range source.Errors(err, source.Span{}) {
		if !one.Span.Known() {
			t.Errorf("no position: %v", one)
		}
	}
}

func FuzzConfiguration(f *testing.F) {
	for _, example := range []string{"quickstart", "opentitan", "silver"} {
		fuzzseed.Add(f, testkit.Read(f, testkit.Path("examples", example, config.FileName)))
	}
	fuzzseed.Add(f, `[[target]]
top = 'd'
cycles = 2
vcd.file = 'a'
params.W = [1]
[target.random_at]
r = [1]
[[waiver]]
rule = 'leak'`)
	f.Fuzz(func(t *testing.T, text string) {
		c, err := parse(text)
		requirePositions(t, err)
		if err != nil {
			return
		}
		_, err = c.List(oneText(""))
		requirePositions(t, err)
		c.Targets[0].Parameters()
		c.Targets[0].Tie("a", 0)
		c.AddFile("/p/a.sv")
	})
}

func FuzzFilelist(f *testing.F) {
	fuzzseed.Add(f, `+incdir+a+$ROOT/b // c
+define+A=1+B -f other.f -y lib -v "x y.v" /* d */ ${ROOT}/e.sv $(ROOT)`)
	fuzzseed.Add(f, "-F ../all.f")
	c, err := parse("sources = { filelists = ['all.f'], env.ROOT = '.' }\ntarget = [{ top = 'd' }]")
	testkit.Must(f, err)
	f.Fuzz(func(t *testing.T, text string) {
		_, err := c.List(oneText(text))
		requirePositions(t, err)
	})
}

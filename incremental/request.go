package incremental

import (
	"fmt"

	"masklint/internal/project/config"
	"masklint/internal/source"
)

// Request says which targets a run checks, and what it asks about them. Each field that is set
// narrows the choice or overrides the configuration.
type Request struct {
	// Dir is the working directory, as a real path.
	Dir string
	// Config is the configuration's path from Dir; by default the nearest one upward.
	Config  string
	Targets []string
	// The targets are dealt out in turn to Shards shards, of which Shard, from 1, is checked. Shards that
	// would get none share the work of the targets that can be divided.
	Shard, Shards int
	// Paths are absolute, and choose the targets that read a file at or below one of them.
	Paths []string

	// Before is the files before a change. Without Paths, it chooses the targets that the change reaches.
	Before *Snapshot
	// Changed lists the files of that change, so that one which no target reads can be pointed out.
	Changed []string

	Options config.Options
	// Samples is as in masking.Question.
	Samples    int
	Structural bool
	CrossCheck bool
	// Strict makes every target so.
	Strict bool
	// KeepGoing has the search for tuples go on after the first that fail, as a baseline needs.
	KeepGoing bool
}

// Load returns the request's configuration, which has each target that it names.
func (r Request) Load(files *Snapshot) (*config.Config, error) {
	c, err := r.load(files)
	if err != nil {
		return nil, err
	}
	for _, name := range r.Targets {
		switch {
		case targetNamed(c, name) != nil:
		case c.Targets[0].Implied():
			return nil, fmt.Errorf("there is no %s, and no module %q labels the shares on its ports", config.FileName, name)
		default:
			return nil, fmt.Errorf("%s has no target %q", c.At().File.Path, name)
		}
	}
	return c, nil
}

func (r Request) load(files *Snapshot) (*config.Config, error) {
	if r.Config != "" {
		return files.configuration(source.Resolve(r.Dir, r.Config))
	}
	nearest, err := config.Find(files, r.Dir)
	if err != nil {
		return r.loadWithoutOwn(files, err)
	}
	return files.configuration(nearest)
}

func targetNamed(c *config.Config, name string) *config.Target {
	for _, target := range c.Targets {
		if target.Name == name {
			return target
		}
	}
	return nil
}

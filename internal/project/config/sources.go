package config

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"masklint/internal/hdl/filelist"
	"masklint/internal/source"
)

// SourcesOf returns the configuration whose sources a target reads. It is the same one at each call.
func (c *Config) SourcesOf(t *Target) *Config { return cmp.Or(t.ownSources, c) }

// List expands the sources.
func (c *Config) List(files source.FS) (*filelist.Listing, error) {
	if c.implied != nil {
		return c.implied, nil
	}
	listing, err := filelist.List(files, filelist.Sources{
		Root:        c.root(),
		Files:       c.sourceValues("files", c.Sources.Files),
		Filelists:   c.sourceValues("filelists", c.Sources.Filelists),
		IncludeDirs: c.sourceValues("include_dirs", c.Sources.IncludeDirs),
	})
	if err != nil {
		return nil, err
	}
	if err := c.applyDefines(&listing.Definitions); err != nil {
		return nil, err
	}
	c.warnOfTops(listing)
	return listing, nil
}

// warnOfTops says so if the filelists' choice of a top module has no effect.
func (c *Config) warnOfTops(listing *filelist.Listing) {
	isTop := func(t *Target) bool { return listing.HasTop(t.Top) }
	if len(listing.Tops) == 0 || len(c.Targets) == 0 || slices.ContainsFunc(c.Targets, isTop) {
		return
	}
	top := listing.Tops[0]
	message := "no target has " + top.Text + " as its top, so parameters that it passes down are not seen"
	listing.Warnings = append(listing.Warnings, &source.Error{Span: top.At, Message: message})
}

// Path returns the canonical form of a path that stands at some place in the configuration.
func (c *Config) Path(files source.FS, name string, at source.Span) (string, error) {
	return c.root().Path(files, filelist.Value{Text: name, At: at})
}

func (c *Config) root() filelist.Root {
	variables := map[string]filelist.Value{}
	for name, text := range c.Sources.Env {
		variables[name] = filelist.Value{Text: text, At: c.At("sources", "env", name)}
	}
	return filelist.Root{Dir: c.Dir(), Variables: variables}
}

// sourceValues gives the elements of an array in [sources] their places.
func (c *Config) sourceValues(key string, texts []string) (values []filelist.Value) {
	for i, text := range texts {
		values = append(values, filelist.Value{Text: text, At: c.At("sources", key, i)})
	}
	return values
}

// Definitions returns those of the table `defines` alone.
func (c *Config) Definitions() (filelist.Definitions, error) {
	var definitions filelist.Definitions
	err := c.applyDefines(&definitions)
	return definitions, err
}

// applyDefines puts the table `defines` over what filelists gave.
func (c *Config) applyDefines(definitions *filelist.Definitions) error {
	for _, name := range slices.Sorted(maps.Keys(c.Sources.Defines)) {
		if err := c.applyDefine(definitions, name); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) applyDefine(definitions *filelist.Definitions, name string) error {
	value := c.Sources.Defines[name]
	at := c.At("sources", "defines", name)
	if value == false {
		return definitions.Undefine(name, at)
	}
	text, ok := defineText(value)
	if !ok {
		return source.Errorf(at, "the value of define %q is text, a number, true or false", name)
	}
	return definitions.Define(name, filelist.Value{Text: text, At: at})
}

func defineText(value any) (text string, ok bool) {
	switch v := value.(type) {
	case string:
		return v, true
	case bool:
		return "1", true
	case int64:
		return strconv.FormatInt(v, 10), true
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64), !math.IsInf(v, 0) && !math.IsNaN(v)
	}
	return "", false
}

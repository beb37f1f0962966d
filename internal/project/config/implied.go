package config

import (
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// IsSource reports whether a path names a file of modules, and so no configuration.
func IsSource(path string) bool { return slices.Contains([]string{".sv", ".v"}, filepath.Ext(path)) }

// Imply returns the configuration that stands in for a missing one. Each module of the files that labels
// shares on its ports is a target, and finds what it uses in the files beside its own. There may be none.
func Imply(files source.FS, dir string, outlines []*svscan.Outline) *Config {
	nowhere := source.NewFile(filepath.Join(dir, FileName), "")
	c := &Config{file: nowhere, places: places{"": nowhere.Line(0)}}
	namesakes := map[string]int{}
	for _, outline := range outlines {
		for _, module := range labelledModules(files, outline) {
			at := places{"": module.NameSpan()}
			sources := &Config{file: outline.File, places: at, implied: beside(files, module.NameSpan())}
			c.Targets = append(c.Targets, &Target{Top: module.Name, Name: module.Name, places: at, ownSources: sources})
			namesakes[module.Name]++
		}
	}
	for _, t := range c.Targets {
		if namesakes[t.Top] > 1 {
			t.Name += "@" + source.Relative(dir, t.At().File.Path)
		}
	}
	return c
}

// Implied reports whether the target stands in no configuration. All its places are then its module's name.
func (t *Target) Implied() bool { return t.ownSources != nil && t.ownSources.implied != nil }

// SourcesIn returns the real paths of the files of modules in a folder, but not below it.
func SourcesIn(files source.FS, dir string) (paths []string) {
	entries, _ := files.List(dir) // a folder that cannot be listed offers nothing
	for _, entry := range entries {
		if IsSource(entry.Name) && !entry.Dir && !strings.HasPrefix(entry.Name, ".") {
			paths = append(paths, source.RealPath(files, filepath.Join(dir, entry.Name)))
		}
	}
	return paths
}

// beside lists a module's file. Its neighbours are libraries, so that one which is not needed can do no harm.
// A unit is first sought in the file that is named after it.
func beside(files source.FS, module source.Span) *filelist.Listing {
	own := module.File.Path
	listing := &filelist.Listing{WorkingDir: filepath.Dir(own), Files: []string{own}}
	listing.Defines = map[string]string{}
	var named, others []filelist.Library
	for _, path := range SourcesIn(files, listing.WorkingDir) {
		if _, err := files.Read(path); err == nil && path != own {
			stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
			named = append(named, filelist.Library{Path: path, Module: stem, At: module})
			others = append(others, filelist.Library{Path: path, At: module})
		}
	}
	listing.Libraries = slices.Concat(named, others)
	return listing
}

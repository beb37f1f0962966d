package incremental

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// Without a masklint.toml, the modules that label their ports are the targets. In a session, the file
// that holds them stands for their configuration.

const howToLabel = `label one as in (* masklint = "shares a" *), or let masklint init propose a configuration`

// impliedBy returns the configuration that some files of modules imply.
func (s *Snapshot) impliedBy(dir string, paths ...string) (*config.Config, error) {
	var outlines []*svscan.Outline
	for _, path := range paths {
		file, err := s.Read(path)
		if err != nil {
			return nil, err
		}
		outlines = append(outlines, svscan.Scan(file))
	}
	c := config.Imply(s, dir, outlines)
	if len(c.Targets) == 0 {
		return nil, fmt.Errorf("no module labels the shares on its ports; %s", howToLabel)
	}
	return c, nil
}

// configurationFor returns the path of the configuration that an open file is checked under, or an error.
func (w *Workspace) configurationFor(files *Snapshot, buffer *source.File) (string, error) {
	nearest, err := config.Find(files, filepath.Dir(buffer.Path))
	if err != nil && config.IsSource(buffer.Path) && config.LabelsShares(files, w.Outline(buffer)) {
		return buffer.Path, nil
	}
	return nearest, err
}

// loadWithoutOwn serves a request whose working directory has no configuration, as missing says.
func (r Request) loadWithoutOwn(files *Snapshot, missing error) (*config.Config, error) {
	// A commit that has lost its configuration must not pass on what is left.
	if _, onDisk := files.Base.(source.Disk); !onDisk {
		return nil, fmt.Errorf("%w; masklint init proposes one", missing)
	}
	named := r.Paths
	if named == nil {
		named = []string{r.Dir}
	}
	var paths []string
	for _, path := range named {
		path = source.RealPath(files, path)
		dir := path
		if _, err := files.List(path); err == nil {
			paths = append(paths, config.SourcesIn(files, path)...)
		} else {
			dir = filepath.Dir(path)
			paths = append(paths, path)
		}
		// That file's labels would be passed over.
		if above, err := config.Find(files, dir); err == nil {
			const advice = "%w, but %s lies above %s; name it with --config"
			return nil, fmt.Errorf(advice, missing, source.Relative(r.Dir, above), source.Relative(r.Dir, path))
		}
	}
	slices.Sort(paths)
	c, err := files.impliedBy(r.Dir, slices.Compact(paths)...)
	if err != nil {
		return nil, fmt.Errorf("%s, and %w", missing.Error(), err)
	}
	return c, nil
}

// impliedNote says what was taken for a target that stands in no configuration.
func (d *Design) impliedNote(dir string) string {
	note := fmt.Sprintf("there is no %s, so module %s is the target, with its default parameters and the labels "+
		"on its ports; its other inputs are public", config.FileName, d.Target.Top)
	var others []string
	for _, path := range slices.Compact(slices.Sorted(slices.Values(d.Files))) {
		if path != d.Target.At().File.Path {
			others = append(others, source.Relative(dir, path))
		}
	}
	if others != nil {
		note += "; it also reads " + strings.Join(others, ", ")
	}
	return note
}

func (r *reporter) remarkOnImplied(job *targetJob) {
	if job.target.Implied() {
		r.remark(job.target.At(), finding.Note, job.design.impliedNote(r.request.Dir))
	}
}

// warnOfRivals says where an implied target has taken a unit that another file beside it declares too.
func (w *Workspace) warnOfRivals(files source.FS, d *Design) {
	own := d.Target.At().File.Path
	taken := map[string]*svscan.Unit{}
	for _, path := range slices.Sorted(maps.Keys(d.read.Outlines)) {
		for _, unit := range d.read.Outlines[path].Units {
			if path != own {
				taken[unit.Name] = unit
			}
		}
	}
	for _, path := range config.SourcesIn(files, filepath.Dir(own)) {
		file, err := files.Read(path)
		if err != nil || len(taken) == 0 {
			continue
		}
		for _, rival := range w.Outline(file).Units {
			if unit := taken[rival.Name]; unit != nil && unit.Outline.File.Path != path {
				message := fmt.Sprintf("%s is declared in both %s and %s; a %s can list the one that is meant",
					rival.Name, filepath.Base(unit.Outline.File.Path), filepath.Base(path), config.FileName)
				d.read.Warnings = append(slices.Clip(d.read.Warnings), &source.Error{Span: d.Target.At(), Message: message})
			}
		}
	}
}

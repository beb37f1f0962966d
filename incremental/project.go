package incremental

import (
	"path/filepath"

	"masklint/internal/hdl/filelist"
	"masklint/internal/present/waiver"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// project holds what all targets of a snapshot share, so that it is made once. The front end knows
// a listing by its address, and builds its index once for each.
type project struct {
	configurations memo[string, *config.Config]
	listings       memo[*config.Config, *filelist.Listing]
	baselines      memo[*source.File, waiver.Record]
}

// projectOf returns a snapshot's project. Any other FS may change, so nothing is kept for it.
func projectOf(files source.FS) *project {
	if snapshot, ok := files.(*Snapshot); ok {
		return &snapshot.project
	}
	return &project{}
}

func (s *Snapshot) configuration(path string) (*config.Config, error) {
	return s.project.configurations.get(path, func() (*config.Config, error) {
		if config.IsSource(path) {
			return s.impliedBy(filepath.Dir(path), path)
		}
		return config.Load(s, path)
	})
}

func listSources(files source.FS, c *config.Config) (*filelist.Listing, error) {
	return projectOf(files).listings.get(c, func() (*filelist.Listing, error) { return c.List(files) })
}

func parseBaseline(files source.FS, file *source.File) (waiver.Record, error) {
	return projectOf(files).baselines.get(file, func() (waiver.Record, error) { return waiver.ParseRecord(file) })
}

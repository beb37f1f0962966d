package propose

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"

	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// candidateList is one of the project's filelists, read.
type candidateList struct {
	// table names the list, and the variables under which it gives the listing.
	table   config.Sources
	listing *filelist.Listing
	// wanted counts the modules that it would add.
	wanted int
}

// chooseFilelists takes the list that adds most of the modules, again and again, until none adds any.
func (c *choice) chooseFilelists(modules []*svscan.Unit) {
	lists := slices.Clone(c.lists)
	for {
		lists = slices.DeleteFunc(lists, c.conflicts)
		if len(lists) == 0 {
			return
		}
		for _, list := range lists {
			list.wanted = c.countUnlisted(modules, list)
		}
		best := slices.MinFunc(lists, mostWantedThenShortest)
		if best.wanted == 0 {
			return
		}
		c.takeFilelist(best)
	}
}

func mostWantedThenShortest(a, b *candidateList) int {
	return cmp.Or(cmp.Compare(b.wanted, a.wanted), cmp.Compare(len(a.listing.Files), len(b.listing.Files)))
}

// readFilelist takes each variable that is not set for a folder above the list, so that its files exist.
// It returns nil if there is no such folder.
func (s *survey) readFilelist(path string) *candidateList {
	file, err := s.Files.Read(path)
	if err != nil {
		return nil
	}
	isUnknown := func(path string) bool { return s.outlines[path] == nil }
	for root := filepath.Dir(path); source.Within(root, s.dir); root = filepath.Dir(root) {
		table := config.Sources{Filelists: []string{source.Relative(s.dir, path)}, Env: map[string]string{}}
		for _, name := range filelist.Variables(file.Text) {
			if _, isSet := s.Files.Variable(name); !isSet {
				table.Env[name] = source.Relative(s.dir, root)
			}
		}
		listing, err := s.list(table)
		if err == nil && !slices.ContainsFunc(listing.Files, isUnknown) {
			return &candidateList{table: table, listing: listing}
		}
		if root == s.dir {
			break
		}
	}
	return nil
}

// conflicts reports whether a list gives a variable or a unit another meaning than those chosen.
func (c *choice) conflicts(list *candidateList) bool {
	for name, value := range list.table.Env {
		if known, isSet := c.table.Env[name]; isSet && known != value {
			return true
		}
	}
	return slices.ContainsFunc(list.listing.Files, func(path string) bool { return c.redeclares(c.outlines[path]) })
}

// countUnlisted counts the modules that a list has, and those chosen lack.
func (c *choice) countUnlisted(modules []*svscan.Unit, list *candidateList) (count int) {
	for _, module := range modules {
		if !c.listed[module.Outline] && slices.Contains(list.listing.Files, module.Outline.File.Path) {
			count++
		}
	}
	return count
}

func (c *choice) takeFilelist(list *candidateList) {
	c.table.Filelists = append(c.table.Filelists, list.table.Filelists...)
	maps.Copy(c.table.Env, list.table.Env)
	c.searched = append(c.searched, list.listing.IncludeDirs...)
	for _, path := range list.listing.Files {
		outline := c.outlines[path]
		c.listed[outline] = true
		c.adopt(outline)
	}
}

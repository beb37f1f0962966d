package propose

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// choice is a [sources] table in the making.
type choice struct {
	*survey
	config.Sources
	// declarer gives the one file chosen for each unit.
	declarer map[string]*svscan.Outline
	listed   map[*svscan.Outline]bool
	needed   map[*svscan.Outline]bool
	extra    []*svscan.Outline
	defined  map[string]bool
	searched []string
}

// sources returns a table that holds the modules and all that they use. It takes the project's
// filelists where they serve, and adds what they lack.
func (s *survey) sources(modules []*svscan.Unit) config.Sources {
	c := &choice{survey: s, Sources: config.Sources{Env: map[string]string{}}, declarer: map[string]*svscan.Outline{},
		listed: map[*svscan.Outline]bool{}, needed: map[*svscan.Outline]bool{}, defined: map[string]bool{}}
	c.chooseFilelists(modules)
	for _, unit := range modules {
		c.declarer[unit.Name] = unit.Outline
	}
	for _, unit := range modules {
		c.need(unit.Outline, true)
	}
	for _, o := range c.extra {
		c.Files = append(c.Files, c.pattern(o.File.Path))
	}
	slices.Sort(c.Files)
	c.Files = slices.Compact(c.Files)
	return c.Sources
}

func (s *survey) list(sources config.Sources) (*filelist.Listing, error) {
	c, err := config.Parse(source.NewFile(filepath.Join(s.dir, config.FileName), renderSources(sources)+"[[target]]\ntop = \"any\"\n"))
	if err != nil {
		return nil, err
	}
	return c.List(s.Files)
}

type candidateList struct {
	config.Sources
	*filelist.Listing
	wanted int
}

// readFilelist takes each variable that is not set for a folder above the list, so that its files exist.
func (c *choice) readFilelist(path string) *candidateList {
	file, err := c.survey.Files.Read(path)
	for root := filepath.Dir(path); err == nil && source.Within(root, c.dir); root = filepath.Dir(root) {
		tried := config.Sources{Filelists: []string{source.Relative(c.dir, path)}, Env: map[string]string{}}
		for _, name := range filelist.Variables(file.Text) {
			if _, set := os.LookupEnv(name); !set {
				tried.Env[name] = source.Relative(c.dir, root)
			}
		}
		listing, err := c.list(tried)
		if err == nil && !slices.ContainsFunc(listing.Files, func(path string) bool { return c.outlines[path] == nil }) {
			return &candidateList{Sources: tried, Listing: listing}
		}
		if root == c.dir {
			break
		}
	}
	return nil
}

func (c *choice) chooseFilelists(modules []*svscan.Unit) {
	var lists []*candidateList
	for _, path := range c.filelists {
		if list := c.readFilelist(path); list != nil {
			lists = append(lists, list)
		}
	}
	for lists = slices.DeleteFunc(lists, c.conflicts); len(lists) > 0; lists = slices.DeleteFunc(lists, c.conflicts) {
		for _, list := range lists {
			list.wanted = len(slices.DeleteFunc(slices.Clone(modules), func(u *svscan.Unit) bool {
				return c.listed[u.Outline] || !slices.Contains(list.Listing.Files, u.Outline.File.Path)
			}))
		}
		best := slices.MaxFunc(lists, func(a, b *candidateList) int {
			return slices.Compare([]int{a.wanted, len(b.Listing.Files)}, []int{b.wanted, len(a.Listing.Files)})
		})
		if best.wanted == 0 {
			return
		}
		c.Filelists, c.searched = append(c.Filelists, best.Sources.Filelists...), append(c.searched, best.Listing.IncludeDirs...)
		maps.Copy(c.Env, best.Env)
		for _, path := range best.Listing.Files {
			c.listed[c.outlines[path]] = true
			for _, unit := range c.outlines[path].Units {
				c.declarer[unit.Name] = unit.Outline
			}
		}
	}
}

// conflicts reports whether a list gives a variable or a unit another meaning than those chosen.
func (c *choice) conflicts(list *candidateList) bool {
	for name, value := range list.Env {
		if known, ok := c.Env[name]; ok && known != value {
			return true
		}
	}
	return slices.ContainsFunc(list.Listing.Files, func(path string) bool { return c.redeclares(c.outlines[path]) })
}

func (c *choice) redeclares(o *svscan.Outline) bool {
	return slices.ContainsFunc(o.Units, func(u *svscan.Unit) bool { return c.declarer[u.Name] != nil && c.declarer[u.Name] != o })
}

// nearest picks, of the likeliest files that offer a name, the one that shares most of a user's path.
func (c *choice) nearest(offers []*svscan.Outline, user *svscan.Outline) *svscan.Outline {
	rank := func(o *svscan.Outline) []int {
		return []int{c.unlikeliness(o.File.Path), strings.Count(source.Relative(filepath.Dir(user.File.Path), o.File.Path), "../")}
	}
	return slices.MinFunc(offers, func(a, b *svscan.Outline) int { return slices.Compare(rank(a), rank(b)) })
}

// need follows what a file uses. A header is not listed.
func (c *choice) need(o *svscan.Outline, list bool) {
	if list && !c.listed[o] {
		c.listed[o], c.extra = true, append(c.extra, o)
	}
	if c.needed[o] {
		return
	}
	c.needed[o] = true
	all := []*svscan.Uses{&o.Outside}
	for _, unit := range o.Units {
		all = append(all, &unit.Header, &unit.Body)
	}
	for _, name := range slices.Sorted(maps.Keys(o.Macros)) {
		c.defined[name], all = true, append(all, o.Macros[name])
	}
	for _, uses := range all {
		for _, token := range uses.Includes {
			c.include(o, strings.Trim(o.Text(token), `"`))
		}
	}
	for _, uses := range all {
		for _, name := range slices.Concat(uses.Packages, uses.Modules) {
			if c.declarer[name] == nil && c.units[name] != nil {
				c.declarer[name] = c.nearest(c.units[name], o)
			}
			if c.declarer[name] != nil {
				c.need(c.declarer[name], true)
			}
		}
		for _, name := range uses.Macros {
			if list && !c.defined[name] && c.macros[name] != nil && !c.isVerification(c.macros[name][0].File.Path) {
				c.need(c.nearest(c.macros[name], o), true)
			}
		}
	}
}

func (c *choice) include(from *svscan.Outline, name string) {
	for _, dir := range append([]string{filepath.Dir(from.File.Path)}, c.searched...) {
		if header := c.outlines[source.Canonical(source.Resolve(dir, name))]; header != nil {
			c.need(header, false)
			return
		}
	}
	suffix := string(filepath.Separator) + filepath.Clean(name)
	offers := slices.DeleteFunc(slices.Clone(c.basenames[filepath.Base(name)]), func(o *svscan.Outline) bool { return !strings.HasSuffix(o.File.Path, suffix) })
	if len(offers) > 0 {
		header := c.nearest(offers, from)
		dir := strings.TrimSuffix(header.File.Path, suffix)
		c.searched, c.IncludeDirs = append(c.searched, dir), append(c.IncludeDirs, source.Relative(c.dir, dir))
		c.need(header, false)
	}
}

// pattern takes a file with its like in one folder, unless one of them declares a chosen unit again.
func (c *choice) pattern(path string) string {
	dir, extension := filepath.Dir(path), filepath.Ext(path)
	entries, _ := c.survey.Files.List(dir)
	if !strings.HasSuffix(extension, "h") && !slices.ContainsFunc(entries, func(e source.Entry) bool {
		sibling := c.outlines[filepath.Join(dir, e.Name)]
		return filepath.Ext(e.Name) == extension && (sibling == nil || c.redeclares(sibling))
	}) {
		return strings.TrimPrefix(fmt.Sprintf("%s/*%s", filelist.EscapePattern(source.Relative(c.dir, dir)), extension), "./")
	}
	return filelist.EscapePattern(source.Relative(c.dir, path))
}

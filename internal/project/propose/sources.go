package propose

import (
	"cmp"
	"maps"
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
	table config.Sources
	// declarer gives the one file chosen for each unit.
	declarer map[string]*svscan.Outline
	// listed marks the files that the table reaches, and extra holds those of them that no filelist has.
	listed map[*svscan.Outline]bool
	extra  []*svscan.Outline
	// followed marks the files whose uses are being met, and defined the macros of those files.
	followed map[*svscan.Outline]bool
	defined  map[string]bool
	// searched holds the folders in which headers are looked for.
	searched []string
}

// sources returns a table that holds the modules and all that they use. It takes the project's
// filelists where they serve, and adds what they lack.
func (s *survey) sources(modules []*svscan.Unit) config.Sources {
	c := &choice{
		survey:   s,
		table:    config.Sources{Env: map[string]string{}},
		declarer: map[string]*svscan.Outline{},
		listed:   map[*svscan.Outline]bool{},
		followed: map[*svscan.Outline]bool{},
		defined:  map[string]bool{},
	}
	c.chooseFilelists(modules)
	for _, module := range modules {
		c.declarer[module.Name] = module.Outline
	}
	for _, module := range modules {
		c.needSource(module.Outline)
	}
	var patterns []string
	for _, outline := range c.extra {
		patterns = append(patterns, c.pattern(outline.File.Path))
	}
	slices.Sort(patterns)
	c.table.Files = slices.Compact(patterns)
	return c.table
}

// list reads a table just as it will be read from the proposed file, which needs some target to be valid.
func (s *survey) list(table config.Sources) (*filelist.Listing, error) {
	text := renderSources(table) + "[[target]]\ntop = \"any\"\n"
	project, err := config.Parse(source.NewFile(filepath.Join(s.dir, config.FileName), text))
	if err != nil {
		return nil, err
	}
	return project.List(s.Files)
}

// redeclares reports whether a file has a unit for which another file is chosen.
func (c *choice) redeclares(outline *svscan.Outline) bool {
	return slices.ContainsFunc(outline.Units, func(unit *svscan.Unit) bool {
		chosen := c.declarer[unit.Name]
		return chosen != nil && chosen != outline
	})
}

// nearest picks, of the likeliest files that offer a name, the one that shares most of a user's path.
func (c *choice) nearest(offers []*svscan.Outline, user *svscan.Outline) *svscan.Outline {
	foldersUp := func(offer *svscan.Outline) int {
		return strings.Count(source.Relative(filepath.Dir(user.File.Path), offer.File.Path), "../")
	}
	return slices.MinFunc(offers, func(a, b *svscan.Outline) int {
		return cmp.Or(
			cmp.Compare(c.purposeOf(a.File.Path), c.purposeOf(b.File.Path)),
			cmp.Compare(foldersUp(a), foldersUp(b)),
		)
	})
}

// needSource lists a file, and follows what it uses.
func (c *choice) needSource(outline *svscan.Outline) {
	if !c.listed[outline] {
		c.listed[outline] = true
		c.extra = append(c.extra, outline)
	}
	for _, uses := range c.enter(outline) {
		c.needUnits(outline, uses)
		c.needMacros(outline, uses)
	}
}

// needHeader follows what a header uses. It is not listed, and its macros are left to the file that includes it.
func (c *choice) needHeader(outline *svscan.Outline) {
	for _, uses := range c.enter(outline) {
		c.needUnits(outline, uses)
	}
}

// enter defines a file's macros, follows its includes, and returns what each of its parts uses.
// For a file that was entered before, it returns nothing.
func (c *choice) enter(outline *svscan.Outline) []*svscan.Uses {
	if c.followed[outline] {
		return nil
	}
	c.followed[outline] = true
	parts := []*svscan.Uses{&outline.Outside}
	for _, unit := range outline.Units {
		parts = append(parts, &unit.Header, &unit.Body)
	}
	for _, name := range slices.Sorted(maps.Keys(outline.Macros)) {
		c.defined[name] = true
		parts = append(parts, outline.Macros[name])
	}
	for _, uses := range parts {
		for _, token := range uses.Includes {
			c.include(outline, strings.Trim(outline.Text(token), `"`))
		}
	}
	return parts
}

func (c *choice) needUnits(user *svscan.Outline, uses *svscan.Uses) {
	for _, name := range slices.Concat(uses.Packages, uses.Modules) {
		if c.declarer[name] == nil && c.units[name] != nil {
			c.declarer[name] = c.nearest(c.units[name], user)
		}
		if c.declarer[name] != nil {
			c.needSource(c.declarer[name])
		}
	}
}

func (c *choice) needMacros(user *svscan.Outline, uses *svscan.Uses) {
	for _, name := range uses.Macros {
		offers := c.macros[name]
		if !c.defined[name] && offers != nil && !c.isVerification(offers[0].File.Path) {
			c.needSource(c.nearest(offers, user))
		}
	}
}

// include finds a header beside its user or in a folder that is searched, or else adds the folder that has it.
func (c *choice) include(user *svscan.Outline, name string) {
	for _, dir := range append([]string{filepath.Dir(user.File.Path)}, c.searched...) {
		if header := c.outlines[source.RealPath(c.Files, source.Resolve(dir, name))]; header != nil {
			c.needHeader(header)
			return
		}
	}
	suffix := string(filepath.Separator) + filepath.Clean(name)
	var offers []*svscan.Outline
	for _, offer := range c.basenames[filepath.Base(name)] {
		if strings.HasSuffix(offer.File.Path, suffix) {
			offers = append(offers, offer)
		}
	}
	if offers == nil {
		return
	}
	header := c.nearest(offers, user)
	dir := strings.TrimSuffix(header.File.Path, suffix)
	c.searched = append(c.searched, dir)
	c.table.IncludeDirs = append(c.table.IncludeDirs, source.Relative(c.dir, dir))
	c.needHeader(header)
}

// pattern takes a file with its like in one folder, unless one of them declares a chosen unit again.
// A header is taken alone.
func (c *choice) pattern(path string) string {
	dir := filepath.Dir(path)
	extension := filepath.Ext(path)
	isInTheWay := func(entry source.Entry) bool {
		sibling := c.outlines[filepath.Join(dir, entry.Name)]
		return filepath.Ext(entry.Name) == extension && (sibling == nil || c.redeclares(sibling))
	}
	entries, _ := c.Files.List(dir)
	isHeader := strings.HasSuffix(extension, "h")
	if isHeader || slices.ContainsFunc(entries, isInTheWay) {
		return filelist.EscapePattern(source.Relative(c.dir, path))
	}
	return strings.TrimPrefix(filelist.EscapePattern(source.Relative(c.dir, dir))+"/*"+extension, "./")
}

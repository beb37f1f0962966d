// Package carry hands on to the next version of a target the verdicts and findings that an edit does not reach.
// It serves only early answers.
package carry

import (
	"slices"

	"masklint/engine"
	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/verdict"
	"masklint/internal/present/waiver"
	"masklint/internal/source"
	"masklint/rtlmap"
)

// Version is a target as it was read once.
type Version struct {
	Task    engine.Task
	Flat    *lower.Design
	Map     *rtlmap.Map
	Waivers []waiver.Waiver
}

// Verdicts is what holds of one version. It is immutable once it is shared.
type Verdicts struct {
	version Version
	names   *names
	shape   *engine.Shape
	// Wires has a verdict for each wire. It is Unknown for those that are Pending.
	Wires   []verdict.Wire
	Pending []bool
	// Edited lists the gates that were edited since every wire last had a verdict.
	Edited []netlist.ID
	// NextLook is the first that these gates have not had.
	NextLook precise.Breadth
	// Composed is set if gadgets proved the target then, which they may do again at once.
	Composed bool
}

// NewVerdicts takes those of the labels, under which each flagged wire is pending.
func NewVerdicts(version Version, labelled *verdict.Result) *Verdicts {
	k := &Verdicts{version: version, names: newNames(version.Flat), Wires: slices.Clone(labelled.Wires)}
	k.shape = engine.NewShape(version.Task, k.names.ofWire)
	for _, wire := range k.Wires {
		k.Pending = append(k.Pending, wire.Flagged)
	}
	return k
}

// In returns the same verdicts for another reading of the same netlist.
func (k *Verdicts) In(version Version) *Verdicts {
	next := *k
	next.version = version
	if version.Flat != k.version.Flat {
		next.names = newNames(version.Flat)
	}
	return &next
}

// Looked returns the same verdicts, once their edits have had a look.
func (k *Verdicts) Looked(breadth precise.Breadth) *Verdicts {
	next := *k
	next.NextLook = breadth + 1
	return &next
}

// Settled takes a result that has a verdict for every wire.
func (k *Verdicts) Settled(result *verdict.Result) *Verdicts {
	next := *k
	next.Wires = result.Wires
	next.Pending = make([]bool, len(result.Wires))
	next.Edited = nil
	next.Composed = result.Gadgets > 0 && result.NotComposed == ""
	return &next
}

// Counts returns how many wires are pending, and how many flagged.
func (k *Verdicts) Counts() (pending, flagged int) {
	for id, wire := range k.Wires {
		if k.Pending[id] {
			pending++
		}
		if wire.Flagged {
			flagged++
		}
	}
	return pending, flagged
}

// Passage leads from one version of a target to the next.
type Passage struct {
	*engine.Change
	from, to *Verdicts
	files    source.FS
	// rewritten holds the gates that have changed, and moved the place of earlier expressions today.
	rewritten map[site][]netlist.ID
	moved     map[source.Span]Extent
}

// site is an expression in an instance.
type site struct {
	Extent
	instance uint64
}

// Extent is a span without its version of the file. It is zero for an expression that is gone.
type Extent struct {
	path       string
	start, end int
}

// ExtentOf returns that of a span.
func ExtentOf(span source.Span) Extent {
	return Extent{path: span.File.Path, start: span.Start, end: span.End}
}

func (k *Verdicts) siteOf(id netlist.ID) site {
	return site{Extent: ExtentOf(k.version.Map.Span(id)), instance: k.names.ofInstance(id)}
}

// BySite makes a list of the wires of each site.
func (k *Verdicts) BySite(wires []netlist.ID) (lists [][]netlist.ID) {
	indices := map[site]int{}
	for _, id := range wires {
		at := k.siteOf(id)
		if _, known := indices[at]; !known {
			indices[at] = len(lists)
			lists = append(lists, nil)
		}
		lists[indices[at]] = append(lists[indices[at]], id)
	}
	return lists
}

// Inherit fills in what is left of an earlier version, before k is shared.
func (k *Verdicts) Inherit(old *Verdicts, files source.FS) *Passage {
	p := &Passage{Change: k.shape.Since(old.shape), from: old, to: k, files: files, moved: map[source.Span]Extent{}}
	for id, former := range p.Former {
		if k.Pending[id] && !p.Reached[id] && !old.Pending[former] {
			k.Wires[id] = old.Wires[former]
			k.Pending[id] = false
		}
	}
	k.Composed = old.Composed
	if !slices.Contains(p.Reached, true) {
		k.NextLook = old.NextLook
	}
	k.Edited = slices.Clone(p.Edited)
	for _, id := range old.Edited {
		if present := p.Present[id]; present != engine.NoWire {
			k.Edited = append(k.Edited, present)
		}
	}
	slices.Sort(k.Edited)
	k.Edited = slices.Compact(k.Edited)
	return p
}

// successors returns the flagged wires that stand for some earlier ones: their counterparts or, where
// those read something else now, the gates of the same site.
func (p *Passage) successors(wires []netlist.ID) (found []netlist.ID) {
	searched := map[site]bool{}
	for _, id := range wires {
		if present := p.Present[id]; present != engine.NoWire {
			found = append(found, present)
		} else if at := p.siteToday(id); !searched[at] {
			searched[at] = true
			found = append(found, p.rewrittenAt(at)...)
		}
	}
	slices.Sort(found)
	return slices.DeleteFunc(slices.Compact(found), func(id netlist.ID) bool { return !p.to.Wires[id].Flagged })
}

func (p *Passage) siteToday(id netlist.ID) site {
	span := p.from.version.Map.Span(id)
	today, known := p.moved[span]
	if !known {
		if moved, kept := follow(span, p.files); kept {
			today = ExtentOf(moved)
		}
		p.moved[span] = today
	}
	return site{Extent: today, instance: p.from.names.ofInstance(id)}
}

func (p *Passage) rewrittenAt(at site) []netlist.ID {
	if p.rewritten == nil {
		p.rewritten = map[site][]netlist.ID{}
		for _, id := range p.Changed {
			if p.to.Wires[id].Flagged {
				own := p.to.siteOf(id)
				p.rewritten[own] = append(p.rewritten[own], id)
			}
		}
	}
	return p.rewritten[at]
}

// follow finds a span's text in the latest version of its file.
func follow(span source.Span, files source.FS) (_ source.Span, kept bool) {
	file, err := files.Read(span.File.Path)
	if err != nil {
		return span, false
	}
	return span.Follow(file)
}

package incremental

import (
	"slices"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/verdict"
	"masklint/internal/source"
)

// knowledge is what holds of the version of a target that was read last. Each edit hands on to the next
// version all that it does not reach. It serves only early answers, and is immutable.
type knowledge struct {
	design   *Design
	question masking.Question
	names    *names
	shape    *engine.Shape
	// wires has a verdict for each wire. It is Unknown for those that are pending.
	wires   []verdict.Wire
	pending []bool
	// edited lists the gates that were edited since every wire last had a verdict.
	edited []netlist.ID
	// nextLook is the first that these gates have not had.
	nextLook precise.Breadth
	// composed is set if gadgets proved the target then, which they may do again at once.
	composed bool
}

// newKnowledge knows what a result says. Unless that is final, its flagged wires are pending.
func newKnowledge(d *Design, q masking.Question, result *verdict.Result, final bool) *knowledge {
	k := &knowledge{design: d, question: q, names: newNames(d.Binding.Flat)}
	k.shape = engine.NewShape(d.task(q), k.names.ofWire)
	if final {
		return k.settled(result)
	}
	k.wires = slices.Clone(result.Wires)
	for _, wire := range k.wires {
		k.pending = append(k.pending, wire.Flagged)
	}
	return k
}

// settled takes a result that has a verdict for every wire.
func (k *knowledge) settled(result *verdict.Result) *knowledge {
	next := *k
	next.wires = result.Wires
	next.pending = make([]bool, len(result.Wires))
	next.edited = nil
	next.composed = result.Gadgets > 0 && result.NotComposed == ""
	return &next
}

// counts returns how many wires are pending, and how many flagged.
func (k *knowledge) counts() (pending, flagged int) {
	for id, wire := range k.wires {
		if k.pending[id] {
			pending++
		}
		if wire.Flagged {
			flagged++
		}
	}
	return pending, flagged
}

// passage leads from one version of a target to the next.
type passage struct {
	*engine.Change
	from, to *knowledge
	files    source.FS
	// rewritten holds the gates that have changed, and moved the place of earlier expressions today.
	rewritten map[site][]netlist.ID
	moved     map[source.Span]extent
}

// site is an expression in an instance.
type site struct {
	extent
	instance uint64
}

// extent is a span without its version of the file. It is zero for an expression that is gone.
type extent struct {
	path       string
	start, end int
}

func extentOf(span source.Span) extent {
	return extent{path: span.File.Path, start: span.Start, end: span.End}
}

func (k *knowledge) siteOf(id netlist.ID) site {
	return site{extent: extentOf(k.design.Map.Span(id)), instance: k.names.ofInstance(id)}
}

// bySite makes a list of the wires of each site.
func (k *knowledge) bySite(wires []netlist.ID) (lists [][]netlist.ID) {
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

// inherit fills in what is left of an earlier version, before k is shared.
func (k *knowledge) inherit(old *knowledge, files source.FS) *passage {
	p := &passage{Change: k.shape.Since(old.shape), from: old, to: k, files: files, moved: map[source.Span]extent{}}
	for id, former := range p.Former {
		if k.pending[id] && !p.Reached[id] && !old.pending[former] {
			k.wires[id] = old.wires[former]
			k.pending[id] = false
		}
	}
	k.composed = old.composed
	if !slices.Contains(p.Reached, true) {
		k.nextLook = old.nextLook
	}
	k.edited = slices.Clone(p.Edited)
	for _, id := range old.edited {
		if present := p.Present[id]; present != engine.NoWire {
			k.edited = append(k.edited, present)
		}
	}
	slices.Sort(k.edited)
	k.edited = slices.Compact(k.edited)
	return p
}

// successors returns the flagged wires that stand for some earlier ones: their counterparts or, where
// those read something else now, the gates of the same site.
func (p *passage) successors(wires []netlist.ID) (found []netlist.ID) {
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
	return slices.DeleteFunc(slices.Compact(found), func(id netlist.ID) bool { return !p.to.wires[id].Flagged })
}

func (p *passage) siteToday(id netlist.ID) site {
	span := p.from.design.Map.Span(id)
	today, known := p.moved[span]
	if !known {
		if moved, kept := follow(span, p.files); kept {
			today = extentOf(moved)
		}
		p.moved[span] = today
	}
	return site{extent: today, instance: p.from.names.ofInstance(id)}
}

func (p *passage) rewrittenAt(at site) []netlist.ID {
	if p.rewritten == nil {
		p.rewritten = map[site][]netlist.ID{}
		for _, id := range p.Changed {
			if p.to.wires[id].Flagged {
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

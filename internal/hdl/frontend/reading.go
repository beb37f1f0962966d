package frontend

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"masklint/engine/lower"
	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// maxDepth bounds the hierarchy, which a module that instantiates itself would make endless.
const maxDepth = 64

// reading is the work on one target.
type reading struct {
	*index
	frontend   *Frontend
	files      source.FS
	listing    *filelist.Listing
	topOnly    bool
	parameters []string

	mu     sync.Mutex
	design *Design
	review preprocess.Review
	bodies map[bodyKey]func() (*lower.Body, error)
}

// bodyKey holds the depth, so that modules that instantiate each other never wait in a ring.
type bodyKey struct {
	module, overrides string
	depth             int
}

func (f *Frontend) newReading(files source.FS, listing *filelist.Listing, request Request) (*reading, error) {
	x, err := f.indexFor(files, listing, request.Top)
	if err != nil {
		return nil, err
	}
	design := newDesign()
	design.Warnings = slices.Concat(listing.Warnings, x.libraryWarnings)
	return &reading{
		index:    x,
		frontend: f,
		files:    files,
		listing:  listing,
		design:   design,
		bodies:   map[bodyKey]func() (*lower.Body, error){},
	}, nil
}

func (r *reading) read(ctx context.Context, request Request) (*Design, error) {
	if r.units[request.Top] == nil {
		missing := source.Errorf(request.At, "no source file declares module %s", request.Top)
		return nil, errors.Join(missing, r.whyMissing(request.Top))
	}
	overrides, err := request.overrides()
	if err != nil {
		return nil, err
	}
	a, err := r.elaborate(ctx, request.Top, overrides)
	if err != nil {
		return nil, err
	}
	r.parameters = a.elaboration.settable(request.Top)
	if err := request.checkParameters(r.parameters); err != nil {
		return nil, err
	}
	r.design.Top, err = r.adopt(ctx, a, bodyKey{module: request.Top, overrides: overrides})
	modules := svscan.WordSet{}
	for _, m := range r.design.Modules {
		modules[m.Name] = true
	}
	r.design.Warnings = append(r.design.Warnings, r.unreadStatements(modules)...)
	r.design.conclude(&r.review, r.compilation)
	return r.design, err
}

// adopt makes an elaborated module a part of the design.
func (r *reading) adopt(ctx context.Context, a *attempt, key bodyKey) (*lower.Body, error) {
	r.mu.Lock()
	for _, p := range a.order {
		p.outlines(r.design.Outlines)
		p.review(&r.review)
	}
	doubts := a.placeNotices(a.elaboration.Doubts, r.units[key.module][0].nameSpan())
	lenient := a.plan.leniency
	r.design.Influences = append(r.design.Influences, lenient.memories.paths...)
	r.design.Warnings = slices.Concat(
		r.design.Warnings, a.warnings, a.lateDeclarations(key.module), doubts, lenient.warnings, lenient.memories.warnings)
	r.design.parameters = slices.AppendSeq(r.design.parameters, maps.Keys(a.elaboration.Signed))
	r.mu.Unlock()
	return r.assemble(ctx, a, key.module, key)
}

// assemble gives a template its children. The template is that of the module that was elaborated, or lies below it.
func (r *reading) assemble(ctx context.Context, a *attempt, name string, elaborated bodyKey) (*lower.Body, error) {
	t := a.elaboration.Templates[name]
	m := &Module{
		Name:      r.declaredName(name),
		At:        r.units[elaborated.module][0].nameSpan(),
		Locate:    a.locate,
		LocateAll: a.locateAll,
		types:     a.elaboration.Types[name],
	}
	if declared := r.units[m.Name]; declared != nil {
		m.At = declared[0].nameSpan()
	}
	r.mu.Lock()
	r.design.Modules[t] = m
	r.mu.Unlock()

	b := &lower.Body{Template: t, Children: make([]*lower.Body, len(t.Children))}
	if r.topOnly {
		return b, nil
	}
	var children errgroup.Group
	for i, child := range t.Children {
		children.Go(func() (err error) {
			switch {
			case a.elaboration.Templates[child.Type] != nil:
				b.Children[i], err = r.assemble(ctx, a, child.Type, elaborated)
			case r.units[child.Type] == nil || elaborated.depth >= maxDepth:
				message := "module " + child.Type + " is a black box, or is nested without end"
				err = m.place(&lower.Error{Template: t, Cell: child.Cell, Message: message})
			default:
				key := bodyKey{
					module:    child.Type,
					overrides: a.elaboration.overrides(name, child),
					depth:     elaborated.depth + 1,
				}
				b.Children[i], err = r.child(ctx, key)
			}
			return err
		})
	}
	if err := children.Wait(); err != nil {
		return b, err
	}
	r.pullInputs(b)
	return b, nil
}

// declaredName undoes how Yosys names a module within its parent: after its instance, following a $.
func (r *reading) declaredName(name string) string {
	for r.units[name] == nil && strings.Contains(name, "$") {
		name = name[:strings.LastIndex(name, "$")]
	}
	return name
}

func (r *reading) child(ctx context.Context, key bodyKey) (*lower.Body, error) {
	r.mu.Lock()
	if r.bodies[key] == nil {
		r.bodies[key] = sync.OnceValues(func() (*lower.Body, error) {
			a, err := r.elaborate(ctx, key.module, key.overrides)
			if err != nil {
				return nil, err
			}
			return r.adopt(ctx, a, key)
		})
	}
	build := r.bodies[key]
	r.mu.Unlock()
	return build()
}

// settable returns the parameters of a module that can be set, sorted.
func (e *elaboration) settable(module string) (names []string) {
	for key := range e.Signed {
		if key.Module == module {
			names = append(names, key.Name)
		}
	}
	slices.Sort(names)
	return names
}

// overrides spells out the parameters of a black box. Yosys gives their bits, and the tree their signs.
func (e *elaboration) overrides(parent string, child lower.Child) (text string) {
	parameters := e.Parameters[member{Module: parent, Name: child.Name}]
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		signed, settable := e.Signed[member{Module: child.Type, Name: name}]
		if !settable || !svscan.IsIdentifier(name) {
			continue
		}
		base := "b"
		if signed {
			base = "sb"
		}
		bits := parameters.Digits(name)
		text += fmt.Sprintf(" -G %s=%d'%s%s", name, len(bits), base, bits)
	}
	return text
}

// Package frontend reads a design: it elaborates each module on its own, once for all its
// instances and targets, and again only when the text that it needs has changed.
package frontend

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/errgroup"

	"masklint/engine/lower"
	"masklint/internal/cache"
	"masklint/internal/config"
	"masklint/internal/source"
	"masklint/internal/svscan"
	"masklint/internal/yosys"
)

// maxDepth bounds the hierarchy, which a module that instantiates itself would make endless.
const maxDepth = 64

// Frontend is safe for concurrent use.
type Frontend struct {
	runner       *yosys.Runner
	outlines     *lru.Cache[string, *svscan.Outline]
	elaborations *cache.Store[elaboration]
	netlists     *cache.Store[string]
	elaborated   atomic.Int64
}

// New returns a front end that has read nothing yet.
func New(runner *yosys.Runner, disk *cache.Cache) *Frontend {
	// lru.New fails only for a size below 1.
	outlines, _ := lru.New[string, *svscan.Outline](1 << 14)
	return &Frontend{runner: runner, outlines: outlines, elaborations: cache.NewStore[elaboration](disk, 256), netlists: cache.NewStore[string](disk, 2)}
}

// Elaborated is the number of times that Yosys has run.
func (f *Frontend) Elaborated() int { return int(f.elaborated.Load()) }

// Outline returns a file's outline, scanning it only if its text is new.
func (f *Frontend) Outline(file *source.File) *svscan.Outline {
	outline, ok := f.outlines.Get(file.Path)
	if !ok || outline.File.Text != file.Text {
		outline = svscan.Scan(file)
		f.outlines.Add(file.Path, outline)
	}
	return outline
}

type reading struct {
	*index
	topOnly    bool
	parameters []string

	mu     sync.Mutex
	design *Design
	bodies map[string]func() (*lower.Body, error)
}

var parameterValue = regexp.MustCompile(`^(?:-?\d+|\d*'[sS]?[bodhBODH][0-9a-fA-F_]+|\w+(?:::\w+)?)$`)

func (f *Frontend) newReading(files source.FS, listing *config.Listing) *reading {
	return &reading{index: f.newIndex(files, listing), bodies: map[string]func() (*lower.Body, error){},
		design: &Design{Modules: map[*lower.Template]*Module{}, Outlines: map[string]*svscan.Outline{}}}
}

// Elaborate reads a target from its sources.
func (f *Frontend) Elaborate(ctx context.Context, files source.FS, listing *config.Listing, target *config.Target) (*Design, error) {
	return f.newReading(files, listing).read(ctx, target)
}

// Ports reads a target's top module without its children. It also names the parameters that can be set.
func (f *Frontend) Ports(ctx context.Context, files source.FS, listing *config.Listing, target *config.Target) (_ *Design, parameters []string, err error) {
	r := f.newReading(files, listing)
	r.topOnly = true
	design, err := r.read(ctx, target)
	return design, r.parameters, err
}

func (r *reading) read(ctx context.Context, target *config.Target) (*Design, error) {
	if r.unreadable != nil {
		return nil, errors.Join(r.unreadable...)
	}
	if r.units[target.Top] == nil {
		return nil, source.Errorf(target.At("top"), "no source file declares module %s", target.Top)
	}
	overrides, values := "", target.Parameters()
	for _, name := range slices.Sorted(maps.Keys(target.Params)) {
		value := values[name]
		if !svscan.IsIdentifier(name) || !parameterValue.MatchString(value) {
			return nil, source.Errorf(target.At("params", name), "a parameter's value is an integer, a literal such as \"8'hff\", or a name")
		}
		overrides += " -G " + name + "=" + value
	}
	s, e, err := r.elaborate(ctx, target.Top, overrides)
	if err != nil {
		return nil, err
	}
	for key := range e.Signed {
		if key[0] == target.Top {
			r.parameters = append(r.parameters, key[1])
		}
	}
	slices.Sort(r.parameters)
	for _, name := range slices.Sorted(maps.Keys(target.Params)) {
		if !slices.Contains(r.parameters, name) {
			return nil, source.Errorf(target.At("params", name), "module %s has no parameter %s that can be set", target.Top, name)
		}
	}
	r.design.Top, err = r.assemble(ctx, s, e, target.Top, []string{target.Top + overrides})
	return r.design, err
}

// elaborate runs Yosys on one module, with its children as black boxes if that works.
func (r *reading) elaborate(ctx context.Context, name, overrides string) (s *stage, e *elaboration, err error) {
	units, err := r.lookup(name)
	if err != nil {
		return nil, nil, err
	}
	if !svscan.IsIdentifier(name) {
		return nil, nil, source.Errorf(units[0].NameSpan(), "a module with an escaped name is not supported")
	}
	var loose []*svscan.Outline
	for inline := false; ; {
		if s, err = r.newStage(units, inline, loose); err == nil {
			e, err = r.frontend.elaborateStage(ctx, s, name, overrides)
		}
		if err != nil {
			return nil, nil, err
		}
		// Reading the children too cannot mend a syntax error.
		syntax := slices.ContainsFunc(e.diagnostics, func(d diagnostic) bool { return strings.HasPrefix(d.Message, "expected ") })
		if provider := s.provider(e.missing()); provider != nil && !syntax && len(loose) < maxLooseFiles {
			loose = append(loose, provider)
		} else if !inline && !syntax && (e.failure != nil || e.Inseparable) && slices.Contains(slices.Collect(maps.Values(s.whole)), false) {
			inline = true
		} else {
			break
		}
	}
	if e.failure == nil {
		return s, e, nil
	}
	var errs []error
	said := map[string]bool{} // a netlist repeats one error for every instance
	for _, d := range e.diagnostics {
		if (d.Severity == "error" || d.Severity == "fatal error") && !said[d.Message] {
			said[d.Message] = true
			errs = append(errs, source.Errorf(append(s.locate(d.Location), units[0].NameSpan())[0], "%s", d.Message))
		}
	}
	if errs == nil {
		errs = append(errs, (&Module{At: units[0].NameSpan(), Locate: s.locate}).place(e.failure))
	}
	return nil, nil, errors.Join(errs...)
}

// assemble gives a template its children. above lists the modules on the way down to it.
func (r *reading) assemble(ctx context.Context, s *stage, e *elaboration, name string, above []string) (*lower.Body, error) {
	t := e.Templates[name]
	m := &Module{Locate: s.locate, At: r.units[strings.Fields(above[len(above)-1])[0]][0].NameSpan()}
	// Yosys names a module that was elaborated inside its parent after its instance, following a $.
	for m.Name = name; r.units[m.Name] == nil && strings.Contains(m.Name, "$"); {
		m.Name = m.Name[:strings.LastIndex(m.Name, "$")]
	}
	if m.Name == name {
		m.types = e.Types
	}
	r.mu.Lock()
	r.design.Modules[t] = m
	for _, file := range s.staged {
		r.design.Outlines[file.outline.File.Path] = file.outline
	}
	r.mu.Unlock()

	b := &lower.Body{Template: t, Children: make([]*lower.Body, len(t.Children))}
	if r.topOnly {
		return b, nil
	}
	var children errgroup.Group
	for i, child := range t.Children {
		children.Go(func() (err error) {
			if e.Templates[child.Type] != nil {
				b.Children[i], err = r.assemble(ctx, s, e, child.Type, above)
				return err
			}
			if r.units[child.Type] == nil || len(above) > maxDepth {
				return m.place(&lower.Error{Template: t, Cell: child.Cell, Message: "module " + child.Type + " is a black box, or is nested without end"})
			}
			b.Children[i], err = r.child(ctx, child.Type, e.overrides(name, child), above)
			return err
		})
	}
	return b, children.Wait()
}

func (r *reading) child(ctx context.Context, name, overrides string, above []string) (*lower.Body, error) {
	// The depth is part of the key, so that modules that instantiate each other never wait in a ring.
	key := fmt.Sprint(len(above), name, overrides)
	r.mu.Lock()
	if r.bodies[key] == nil {
		r.bodies[key] = sync.OnceValues(func() (*lower.Body, error) {
			s, e, err := r.elaborate(ctx, name, overrides)
			if err != nil {
				return nil, err
			}
			return r.assemble(ctx, s, e, name, append(slices.Clone(above), name+overrides))
		})
	}
	build := r.bodies[key]
	r.mu.Unlock()
	return build()
}

// overrides spells out the parameters of a black box. Yosys gives their bits, and the tree their signs.
func (e *elaboration) overrides(parent string, child lower.Child) (text string) {
	parameters := e.Parameters[[2]string{parent, child.Name}]
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		if signed, settable := e.Signed[[2]string{child.Type, name}]; settable && svscan.IsIdentifier(name) {
			bits := parameters.Digits(name)
			text += fmt.Sprintf(" -G %s=%d'%sb%s", name, len(bits), map[bool]string{true: "s"}[signed], bits)
		}
	}
	return text
}

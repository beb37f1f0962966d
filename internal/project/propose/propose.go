// Package propose guesses a configuration from the names and shapes in a design.
package propose

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"masklint/engine/parallel"
	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Proposer reads designs to guess their labels.
type Proposer struct {
	Frontend *frontend.Frontend
	Files    source.FS
	// Progress, if not nil, is told of each module, from several goroutines.
	Progress func(module string)
}

// smallProject is the most modules that are all read, whatever they look like.
const smallProject = 48

// Project returns a configuration for a folder: of the named modules, or else of all that look masked.
func (p *Proposer) Project(ctx context.Context, dir string, names []string) (text string, guesses []*Guess, err error) {
	folder := p.survey(dir)
	modules, err := folder.modulesToRead(names)
	if err != nil {
		return "", nil, err
	}
	listing, err := folder.list(folder.sources(modules))
	if err != nil {
		return "", nil, err
	}
	all, err := p.targets(ctx, listing, modules)
	if err != nil {
		return "", nil, err
	}
	anyConvinces := slices.ContainsFunc(all, func(g *Guess) bool { return g.Problem == nil && g.convinces() })
	var kept []*svscan.Unit
	var problems []error
	for i, g := range all {
		if names == nil && !g.isWorthShowing(anyConvinces) {
			continue
		}
		guesses = append(guesses, g)
		kept = append(kept, modules[i])
		if g.Problem != nil {
			problems = append(problems, g.Problem)
			g.Problem = errors.New(strings.ReplaceAll(g.Problem.Error(), dir+"/", ""))
		}
		text += g.render()
	}
	if len(problems) == len(guesses) {
		advice := fmt.Errorf("no module below %s both looks masked and can be read; name one with --top", dir)
		return "", nil, errors.Join(append(problems, advice)...)
	}
	return preamble + renderSources(folder.sources(kept)) + text, guesses, nil
}

// modulesToRead returns the named modules or, without names, those that may be masked.
func (s *survey) modulesToRead(names []string) (modules []*svscan.Unit, err error) {
	for _, name := range names {
		if !slices.ContainsFunc(s.modules, func(module *svscan.Unit) bool { return module.Name == name }) {
			return nil, fmt.Errorf("no file below %s declares module %s", s.dir, name)
		}
	}
	for _, module := range s.modules {
		if slices.Contains(names, module.Name) || names == nil && s.mayBeMasked(module) {
			modules = append(modules, module)
		}
	}
	return modules, nil
}

func (s *survey) mayBeMasked(module *svscan.Unit) bool {
	if s.isVerification(module.Outline.File.Path) {
		return false
	}
	return len(s.modules) <= smallProject || looksMasked(module)
}

// targets guesses the labels of several modules at once.
func (p *Proposer) targets(ctx context.Context, listing *filelist.Listing, modules []*svscan.Unit) ([]*Guess, error) {
	guesses := make([]*Guess, len(modules))
	var group errgroup.Group
	group.SetLimit(parallel.Workers())
	for i, module := range modules {
		group.Go(func() error {
			guesses[i] = p.Target(ctx, listing, module.Name)
			return ctx.Err()
		})
	}
	err := group.Wait()
	return guesses, err
}

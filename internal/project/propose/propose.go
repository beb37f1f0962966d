// Package propose guesses a configuration from the names and shapes in a design.
package propose

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"masklint/engine/parallel"
	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svscan"
	"masklint/internal/project/bind"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// Proposer reads designs to guess their labels.
type Proposer struct {
	Frontend *frontend.Frontend
	Files    source.FS
	// Progress, if not nil, is told of each module, from several goroutines.
	Progress func(module string)
}

// Guess is a proposed target.
type Guess struct {
	config.Target
	Attributed bool
	// Public lists the inputs left unlabelled, and Questions what cannot be guessed.
	Public, Questions []string
	// Problem, if not nil, is why the target cannot be checked as it stands.
	Problem error
}

// maxGates keeps whole chips out of a first configuration, which should give a verdict in minutes.
const maxGates = 4 << 20

// smallProject is the most modules that are all read, whatever they look like.
const smallProject = 48

// Project returns a configuration for a folder: of the named modules, or else of all that look masked.
func (p *Proposer) Project(ctx context.Context, dir string, names []string) (text string, guesses []*Guess, err error) {
	s := p.survey(dir)
	for _, name := range names {
		if !slices.ContainsFunc(s.modules, func(u *svscan.Unit) bool { return u.Name == name }) {
			return "", nil, fmt.Errorf("no file below %s declares module %s", dir, name)
		}
	}
	modules := slices.DeleteFunc(slices.Clone(s.modules), func(u *svscan.Unit) bool {
		if names != nil {
			return !slices.Contains(names, u.Name)
		}
		return s.isVerification(u.Outline.File.Path) || len(s.modules) > smallProject && !looksMasked(u)
	})
	listing, err := s.list(s.sources(modules))
	if err != nil {
		return "", nil, err
	}
	all := make([]*Guess, len(modules))
	var group errgroup.Group
	group.SetLimit(parallel.Workers())
	for i, unit := range modules {
		group.Go(func() error {
			all[i] = p.Target(ctx, listing, unit.Name)
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return "", nil, err
	}
	var kept []*svscan.Unit
	var problems []error
	// Where nothing convinces, as in a threshold implementation without masks, weak guesses are better than none.
	choosy := slices.ContainsFunc(all, func(g *Guess) bool { return g.Problem == nil && (g.Attributed || g.convinces()) })
	for i, g := range all {
		if names == nil && !g.Attributed && !g.convinces() && (choosy || g.Secrets == nil) && (g.Problem == nil || !maskedName.MatchString(g.Top)) {
			continue
		}
		if guesses, kept = append(guesses, g), append(kept, modules[i]); g.Problem != nil {
			problems = append(problems, g.Problem)
			g.Problem = errors.New(strings.ReplaceAll(g.Problem.Error(), dir+"/", ""))
		}
		text += g.render()
	}
	if len(problems) == len(guesses) {
		return "", nil, errors.Join(append(problems, fmt.Errorf("no module below %s both looks masked and can be read; name one with --top", dir))...)
	}
	return preamble + renderSources(s.sources(kept)) + text, guesses, nil
}

// convinces asks for a second sign beside what looks like shares, as any two-bit port does.
func (g *Guess) convinces() bool {
	return g.Secrets != nil && (g.Random != nil || maskedName.MatchString(g.Top) ||
		slices.ContainsFunc(g.Secrets, func(s config.Secret) bool { return shareWord.MatchString(s.Shares[0]) }))
}

var maskingSwitch = regexp.MustCompile(`(?i)^(en|enable|sec|use|is)?_?mask(ing|ed)(_en)?$`)

// Target guesses the labels of one module.
func (p *Proposer) Target(ctx context.Context, listing *filelist.Listing, module string) *Guess {
	if p.Progress != nil {
		p.Progress(module)
	}
	g := &Guess{Target: config.Target{Top: module, Name: module, Params: map[string]any{}, Constants: map[string]int64{}}}
	g.Problem = p.guess(ctx, listing, g)
	return g
}

func (p *Proposer) guess(ctx context.Context, listing *filelist.Listing, g *Guess) error {
	design, parameters, err := p.Frontend.Ports(ctx, p.Files, listing, g.Request())
	if at := slices.IndexFunc(parameters, maskingSwitch.MatchString); at >= 0 {
		g.Params[parameters[at]] = 1
		design, _, err = p.Frontend.Ports(ctx, p.Files, listing, g.Request())
	}
	if err != nil {
		return err
	}
	if g.Attributed = bind.Attributed(design.Top.Template); !g.Attributed {
		if guessLabels(&g.Target, inputsOf(design)); g.Secrets == nil {
			return nil
		}
	}
	if design, err = p.Frontend.Elaborate(ctx, p.Files, listing, g.Request()); err != nil {
		return err
	}
	b, err := bind.Bind(design, &g.Target)
	if err != nil {
		return err
	}
	if gates := len(b.Flat.Netlist.Gates); gates > maxGates {
		return fmt.Errorf("it has %d gates, so start with its parts", gates)
	}
	fanout := b.Flat.Netlist.Fanout()
	for i := range g.Secrets {
		if s := &g.Secrets[i]; isArithmetic(b, fanout, i) {
			s.Masking, g.Questions = "arithmetic", append(g.Questions, config.AskModulus(s.Name, len(b.Spec.Secrets[i].Shares[0])))
		}
	}
	for _, s := range b.Selections {
		if s.Role == bind.Public && !clockName.MatchString(s.Port) {
			g.Public = append(g.Public, s.Text)
		}
	}
	return nil
}

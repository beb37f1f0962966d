package propose

import (
	"context"
	"fmt"
	"slices"

	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/frontend"
	"masklint/internal/project/bind"
	"masklint/internal/project/config"
)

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

// Target guesses the labels of one module.
func (p *Proposer) Target(ctx context.Context, listing *filelist.Listing, module string) *Guess {
	if p.Progress != nil {
		p.Progress(module)
	}
	g := &Guess{Target: config.Target{
		Top:       module,
		Name:      module,
		Params:    map[string]any{},
		Constants: map[string]config.Number{},
	}}
	g.Problem = p.guess(ctx, listing, g)
	return g
}

// guess labels a module by its ports alone, and reads the rest only if it has a secret.
func (p *Proposer) guess(ctx context.Context, listing *filelist.Listing, g *Guess) error {
	ports, err := p.portsWithMasking(ctx, listing, g)
	if err != nil {
		return err
	}
	g.Attributed = bind.Attributed(ports.Top.Template)
	if !g.Attributed {
		guessLabels(&g.Target, inputsOf(ports))
		if g.Secrets == nil {
			return nil
		}
	}
	design, err := p.Frontend.Elaborate(ctx, p.Files, listing, g.Request())
	if err != nil {
		return err
	}
	binding, err := bind.Bind(design, &g.Target)
	if err != nil {
		return err
	}
	if gates := len(binding.Flat.Netlist.Gates); gates > maxGates {
		return fmt.Errorf("it has %d gates, so start with its parts", gates)
	}
	g.guessMasking(binding)
	g.Public = publicInputs(binding)
	return nil
}

// portsWithMasking reads a module's ports. If a parameter turns its masking on, the guess sets it.
func (p *Proposer) portsWithMasking(
	ctx context.Context, listing *filelist.Listing, g *Guess,
) (*frontend.Design, error) {
	ports, parameters, err := p.Frontend.Ports(ctx, p.Files, listing, g.Request())
	at := slices.IndexFunc(parameters, maskingSwitch.MatchString)
	if at < 0 {
		return ports, err
	}
	g.Params[parameters[at]] = 1
	ports, _, err = p.Frontend.Ports(ctx, p.Files, listing, g.Request())
	return ports, err
}

// guessMasking marks the secrets that look arithmetic, and asks for the modulus of each.
func (g *Guess) guessMasking(binding *bind.Binding) {
	fanout := binding.Flat.Netlist.Fanout()
	for i, secret := range g.Secrets {
		shares := binding.Spec.Secrets[i].Shares
		if isArithmetic(binding.Flat, fanout, shares) {
			g.Secrets[i].Masking = "arithmetic"
			g.Questions = append(g.Questions, config.AskModulus(secret.Name, len(shares[0])))
		}
	}
}

func publicInputs(binding *bind.Binding) (selectors []string) {
	for _, selection := range binding.Selections {
		if selection.Role == bind.Public && !clockName.MatchString(selection.Port) {
			selectors = append(selectors, selection.Text)
		}
	}
	return selectors
}

// convinces asks for attributes, or for a second sign beside what looks like shares, as any two-bit port does.
func (g *Guess) convinces() bool {
	if g.Attributed {
		return true
	}
	if g.Secrets == nil {
		return false
	}
	isCalledShares := func(secret config.Secret) bool { return shareWord.MatchString(secret.Shares[0]) }
	return g.Random != nil || maskedName.MatchString(g.Top) || slices.ContainsFunc(g.Secrets, isCalledShares)
}

// isWorthShowing decides on a module that the user has not named.
func (g *Guess) isWorthShowing(anyConvinces bool) bool {
	switch {
	case g.convinces():
		return true
	case g.Problem != nil && maskedName.MatchString(g.Top):
		return true // to say why it is left out
	}
	// Where nothing convinces, as in a threshold implementation without masks, weak guesses are better than none.
	return !anyConvinces && g.Secrets != nil
}

package examples_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/incremental"
	"masklint/internal/project/bind"
	"masklint/internal/project/config"
	"masklint/internal/project/propose"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

// labelling says which input bits are each secret's shares and which are random, whatever their names.
func labelling(b *bind.Binding) string {
	var secrets, randoms []string
	for _, s := range b.Spec.Secrets {
		secrets = append(secrets, fmt.Sprint(s.Shares))
	}
	for _, r := range b.Spec.Randoms {
		randoms = append(randoms, fmt.Sprint(r.Input))
	}
	return fmt.Sprint(slices.Sorted(slices.Values(secrets)), slices.Sorted(slices.Values(randoms)))
}

// proposal is what init makes of a public project, beside the example that labels it.
type proposal struct {
	workspace *incremental.Workspace
	files     *incremental.Snapshot
	guesses   []*propose.Guess
	example   *config.Config
}

func proposeFor(t *testing.T, project string) *proposal {
	workspace := testkit.Workspace(t)
	files := incremental.NewSnapshot(nil, nil)
	dir := source.Canonical(testkit.Corpus(t, project))
	proposed, err := workspace.Proposer(files).Project(t.Context(), dir, nil)
	testkit.Must(t, err)
	_, err = config.Parse(source.NewFile(filepath.Join(dir, config.FileName), proposed.Text))
	testkit.Must(t, err)
	example, err := config.Load(files, testkit.Path("examples", project, config.FileName))
	testkit.Must(t, err)
	return &proposal{workspace: workspace, files: files, guesses: proposed.Guesses, example: example}
}

// judge reports whether a module is guessed with the example's labels, and also with its kind of masking.
func (p *proposal) judge(t *testing.T, want *config.Target) (rightLabels, rightMasking bool) {
	at := slices.IndexFunc(p.guesses, func(g *propose.Guess) bool { return g.Top == want.Top && g.Problem == nil })
	if at < 0 {
		t.Log("not proposed:", want.Top)
		return false, false
	}
	guess := p.guesses[at]
	asksModulus := strings.Contains(strings.Join(guess.Comments(), ""), "modulo what")
	if asksModulus != isArithmetic(&guess.Target) || guess.Secrets[0].Modulus != 0 {
		t.Errorf("%s: the modulus must be asked for, and never guessed", want.Top)
	}
	guessed, err := p.workspace.Read(t.Context(), p.files, p.example, withLabelsOf(guess, *want))
	if err != nil {
		t.Log("cannot be read as guessed:", want.Top, err)
		return false, false
	}
	wanted := testkit.Design(t, p.workspace, p.example.Dir(), want.Name)
	if labelling(guessed.Binding) != labelling(wanted.Binding) {
		t.Log("labelled otherwise:", want.Top)
		return false, false
	}
	return true, isArithmetic(&guess.Target) == isArithmetic(want)
}

func isArithmetic(target *config.Target) bool { return target.Secrets[0].Masking == "arithmetic" }

// withLabelsOf puts a guess at the example's widths, as Boolean, so that the bits can be compared.
func withLabelsOf(guess *propose.Guess, example config.Target) *config.Target {
	example.Random = guess.Random
	example.RandomHeld = nil
	example.Secrets = nil
	for _, secret := range guess.Secrets {
		example.Secrets = append(example.Secrets, config.Secret{Sharing: secret.Sharing})
	}
	return &example
}

// TestInitAgreesWithTheExamples runs init on each whole project, so a module that it overlooks counts as wrong.
func TestInitAgreesWithTheExamples(t *testing.T) {
	for _, project := range []string{"adams-bridge", "opentitan"} {
		t.Run(project, func(t *testing.T) { checkProposal(t, proposeFor(t, project)) })
	}
}

func checkProposal(t *testing.T, p *proposal) {
	const leastPercentRight = 80
	var modules, labels, maskings int
	for _, want := range p.example.Targets {
		// A target with a name of its own is a variant of another.
		if want.Name != want.Top {
			continue
		}
		modules++
		rightLabels, rightMasking := p.judge(t, want)
		if rightLabels {
			labels++
		}
		if rightMasking {
			maskings++
		}
	}
	t.Logf("%d of %d modules are right, %d with their kind of masking; %d proposed in all",
		labels, modules, maskings, len(p.guesses))
	if 100*maskings < leastPercentRight*modules {
		t.Errorf("fewer than %d%% are right with their kind of masking", leastPercentRight)
	}
}

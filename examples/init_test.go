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

// TestInitAgreesWithTheExamples runs init on each whole project, so a module that it overlooks counts as wrong.
func TestInitAgreesWithTheExamples(t *testing.T) {
	for _, project := range []string{"adams-bridge", "opentitan"} {
		t.Run(project, func(t *testing.T) {
			w, files := testkit.Workspace(t), incremental.NewSnapshot(nil, nil)
			dir := source.Canonical(testkit.Corpus(t, project))
			text, guesses, err := w.Proposer(files).Project(t.Context(), dir, nil)
			testkit.Must(t, err)
			_, err = config.Parse(source.NewFile(filepath.Join(dir, config.FileName), text))
			testkit.Must(t, err)
			reference, err := config.Load(files, testkit.Path("examples", project, config.FileName))
			testkit.Must(t, err)
			modules, right, maskings := 0, 0, 0
			for _, want := range reference.Targets {
				if want.Name != want.Top {
					continue
				}
				modules++
				at := slices.IndexFunc(guesses, func(g *propose.Guess) bool { return g.Top == want.Top && g.Problem == nil })
				if at < 0 {
					t.Log("not proposed:", want.Top)
					continue
				}
				// The guess is read at the example's widths, as Boolean, so that the bits can be compared.
				got := guesses[at].Target
				arithmetic := got.Secrets[0].Masking == "arithmetic"
				if arithmetic != strings.Contains(strings.Join(guesses[at].Comments(), ""), "modulo what") || got.Secrets[0].Modulus != 0 {
					t.Errorf("%s: the modulus must be asked for, and never guessed", want.Top)
				}
				guessed := *want
				guessed.Random, guessed.RandomHeld, guessed.Secrets = got.Random, nil, nil
				for _, s := range got.Secrets {
					guessed.Secrets = append(guessed.Secrets, config.Secret{Sharing: s.Sharing})
				}
				design, err := w.Read(t.Context(), files, reference, &guessed)
				if err != nil || labelling(design.Binding) != labelling(testkit.Design(t, w, reference.Dir(), want.Name).Binding) {
					t.Log("labelled otherwise:", want.Top, err)
				} else if right++; arithmetic == (want.Secrets[0].Masking == "arithmetic") {
					maskings++
				}
			}
			if t.Logf("%d of %d modules are right, %d with their kind of masking; %d proposed in all", right, modules, maskings, len(guesses)); 5*maskings < 4*modules {
				t.Fail()
			}
		})
	}
}

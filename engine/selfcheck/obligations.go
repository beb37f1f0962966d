package selfcheck

import (
	"context"
	"fmt"
	"math/big"

	"masklint/engine/decide"
	"masklint/engine/logic"
)

// Obligations has a solver discharge the paper's T1 to T6 on our encoding, and returns their names.
func Obligations(ctx context.Context, solver decide.Satisfier) (passed []string, err error) {
	for _, obligation := range obligations {
		p := &prover{Graph: logic.New()}
		goal := obligation.fails(p)
		model, decided, err := solver(ctx, p.Graph, goal, p.variables)
		if err != nil {
			return passed, err
		}
		if model != nil || !decided {
			return passed, fmt.Errorf("obligation not discharged: %s", obligation.name)
		}
		passed = append(passed, obligation.name)
	}
	return passed, nil
}

// obligation is a claim. fails returns a goal that can be satisfied exactly if the claim is false.
type obligation struct {
	name  string
	fails func(*prover) logic.Lit
}

var obligations = []obligation{
	{
		name:  "T1 a value that no secret changes has one distribution, for every wire modulo 5",
		fails: onlyDistributionChanges,
	},
	{
		name:  "T2 Boolean shares recombine to the secret",
		fails: booleanSharesMissSecret,
	},
	{
		name:  "T3 arithmetic shares recombine to the secret",
		fails: arithmeticSharesMissSecret,
	},
	{
		name:  "T4 the derived share stays below the modulus",
		fails: shareExceedsModulus,
	},
	{
		name:  "T5 12 random bits reduced modulo 3329 give the residues below 767 twice, and the others once",
		fails: residuesMiscounted,
	},
	{
		name:  "T6 a value can change with the secret while its distribution does not",
		fails: examplesOfChangeFail,
	},
}

// onlyDistributionChanges ranges over all wires by taking the truth table as variables.
func onlyDistributionChanges(p *prover) logic.Lit {
	table := p.word(smallModulus * smallModulus)
	value, distribution := p.changes(func(share, mask int64) logic.Lit { return table[smallModulus*share+mask] })
	return p.And(value.Not(), distribution)
}

func booleanSharesMissSecret(p *prover) logic.Lit {
	const wordWidth = 24
	x := p.word(wordWidth)
	mask := p.word(wordWidth)
	share := p.XorWords(x, mask)
	return p.differ(p.XorWords(share, mask), x)
}

// arithmeticSharesMissSecret states share + mask = x as x - share = mask.
func arithmeticSharesMissSecret(p *prover) logic.Lit {
	return p.forModuli(func(x, mask logic.Word, q *big.Int) logic.Lit {
		share := p.SubMod(x, mask, q)
		return p.differ(p.SubMod(x, share, q), mask)
	})
}

func shareExceedsModulus(p *prover) logic.Lit {
	return p.forModuli(func(x, mask logic.Word, q *big.Int) logic.Lit {
		share := p.SubMod(x, mask, q)
		return p.AtMost(share, new(big.Int).Sub(q, big.NewInt(1))).Not()
	})
}

// residuesMiscounted looks at the second and third number that have a residue: the second must fit
// the random bits exactly if the residue is small, and the third never with it.
func residuesMiscounted(p *prover) logic.Lit {
	const randomBits = 12
	const draws = 1 << randomBits
	below := func(w logic.Word, limit int64) logic.Lit { return p.AtMost(w, big.NewInt(limit-1)) }
	residue := p.word(randomBits + 1)
	second := p.Add(residue, constant(kemModulus, len(residue)))
	third := p.Add(second, constant(kemModulus, len(residue)))
	secondFits := below(second, draws)
	secondWrong := p.Xor(secondFits, below(residue, draws-kemModulus))
	wrong := p.Or(secondWrong, p.And(secondFits, below(third, draws)))
	return p.And(below(residue, kemModulus), wrong)
}

// examplesOfChangeFail tries two wires. Nothing may change for "the mask is 0", and only the value
// for "the share is 0".
func examplesOfChangeFail(p *prover) logic.Lit {
	maskValue, maskDistribution := p.changes(func(_, mask int64) logic.Lit { return logic.Constant(mask == 0) })
	shareValue, shareDistribution := p.changes(func(share, _ int64) logic.Lit { return logic.Constant(share == 0) })
	return p.Or(p.Or(maskValue, maskDistribution), p.Or(shareValue.Not(), shareDistribution))
}

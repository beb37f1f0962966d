package selfcheck

import (
	"context"
	"fmt"
	"math/big"

	"masklint/engine/decide"
	"masklint/engine/logic"
)

// prover states a claim's negation on the word operations that the engine itself uses.
type prover struct {
	*logic.Graph
	variables int
}

func (p *prover) word(width int) (w logic.Word) {
	for range width {
		w = append(w, p.Var(p.variables))
		p.variables++
	}
	return w
}

func (p *prover) differ(a, b logic.Word) (some logic.Lit) {
	for i := range a {
		some = p.Or(some, p.Xor(a[i], b[i]))
	}
	return some
}

func constant(value int64, width int) logic.Word { return logic.ConstantWord(big.NewInt(value), width) }

// forModuli negates a claim about a secret and a mask below q, for ML-KEM's and ML-DSA's q.
func forModuli(fails func(p *prover, x, mask logic.Word, q *big.Int) logic.Lit) func(*prover) logic.Lit {
	return func(p *prover) (some logic.Lit) {
		for _, q := range []int64{3329, 8380417} {
			top := big.NewInt(q - 1)
			x, mask := p.word(top.BitLen()), p.word(top.BitLen())
			some = p.Or(some, p.And(p.And(p.AtMost(x, top), p.AtMost(mask, top)), fails(p, x, mask, big.NewInt(q))))
		}
		return some
	}
}

// modFive says of a wire over shares modulo 5 whether its value, and its distribution, change with the secret.
func (p *prover) modFive(wire func(share, mask int64) logic.Lit) (value, distribution logic.Lit) {
	var firstValues, firstCount logic.Word
	for x := range int64(5) {
		values, count := logic.Word{}, constant(0, 3)
		for mask := range int64(5) {
			var share int64
			for i, bit := range p.SubMod(constant(x, 3), constant(mask, 3), big.NewInt(5)) {
				share |= int64(bit) << i
			}
			values = append(values, wire(share, mask))
			count, _ = p.Sub(count, logic.Word{values[mask], logic.False, logic.False})
		}
		if x == 0 {
			firstValues, firstCount = values, count
		}
		value, distribution = p.Or(value, p.differ(values, firstValues)), p.Or(distribution, p.differ(count, firstCount))
	}
	return value, distribution
}

var obligations = []struct {
	name  string
	fails func(*prover) logic.Lit
}{
	{"T1 a value that no secret changes has one distribution, for every wire modulo 5", func(p *prover) logic.Lit {
		table := p.word(25)
		value, distribution := p.modFive(func(share, mask int64) logic.Lit { return table[5*share+mask] })
		return p.And(value.Not(), distribution)
	}},
	{"T2 Boolean shares recombine to the secret", func(p *prover) (some logic.Lit) {
		x, mask := p.word(24), p.word(24)
		for i := range x {
			some = p.Or(some, p.Xor(p.Xor(p.Xor(x[i], mask[i]), mask[i]), x[i]))
		}
		return some
	}},
	{"T3 arithmetic shares recombine to the secret", forModuli(func(p *prover, x, mask logic.Word, q *big.Int) logic.Lit {
		return p.differ(p.SubMod(x, p.SubMod(x, mask, q), q), mask)
	})},
	{"T4 the derived share stays below the modulus", forModuli(func(p *prover, x, mask logic.Word, q *big.Int) logic.Lit {
		return p.AtMost(p.SubMod(x, mask, q), new(big.Int).Sub(q, big.NewInt(1))).Not()
	})},
	{"T5 12 random bits reduced modulo 3329 give the residues below 767 twice, and the others once", func(p *prover) logic.Lit {
		residue := p.word(13)
		second, _ := p.Sub(residue, constant(-3329, 13))
		third, _ := p.Sub(second, constant(-3329, 13))
		fits := func(w logic.Word) logic.Lit { return p.AtMost(w, big.NewInt(4095)) }
		wrong := p.Or(p.Xor(fits(second), p.AtMost(residue, big.NewInt(766))), p.And(fits(second), fits(third)))
		return p.And(p.AtMost(residue, big.NewInt(3328)), wrong)
	}},
	{"T6 a value can change with the secret while its distribution does not", func(p *prover) logic.Lit {
		maskValue, maskDistribution := p.modFive(func(_, mask int64) logic.Lit { return logic.Constant(mask == 0) })
		shareValue, shareDistribution := p.modFive(func(share, _ int64) logic.Lit { return logic.Constant(share == 0) })
		return p.Or(p.Or(maskValue, maskDistribution), p.Or(shareValue.Not(), shareDistribution))
	}},
}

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

package sketch

import (
	"math/big"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// addWordBit is called in the order of the names, so each word starts with its bit 0.
func (b *builder) addWordBit(name string, id netlist.ID) {
	spec, letter, digit, bit := b.Spec, name[:1], name[1]-'0', name[3]-'0'
	if letter == "r" {
		if bit == 0 {
			spec.Bounded = append(spec.Bounded, masking.BoundedRandom{Modulus: big.NewInt(int64(digit))})
		}
		word := &spec.Bounded[len(spec.Bounded)-1]
		word.Bits = append(word.Bits, id)
		return
	}
	if digit == 0 && bit == 0 {
		spec.Secrets = append(spec.Secrets, masking.Secret{Sharing: masking.Sharing{Name: letter}})
	}
	secret := &spec.Secrets[len(spec.Secrets)-1]
	if bit == 0 {
		secret.Shares = append(secret.Shares, nil)
	}
	secret.Shares[digit] = append(secret.Shares[digit], id)
	secret.Modulus = big.NewInt(2 << bit)
}

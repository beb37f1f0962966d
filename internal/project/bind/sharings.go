package bind

import (
	"math/big"

	"masklint/engine/masking"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// configured returns a table of the configuration as a sharing.
func configured(t *config.Target, table string, i int, secret config.Secret) *sharing {
	s := &sharing{Secret: secret, at: func(key string) source.Span { return t.At(table, i, key) }}
	for index, text := range secret.Shares {
		s.shares = append(s.shares, Selection{Text: text, at: t.At(table, i, "shares", index)})
	}
	return s
}

func (b *Binding) labelSecret(s *sharing) error {
	shares, err := b.labelShares(s, len(b.Spec.Secrets))
	if err != nil {
		return err
	}
	secret, width := masking.Secret{Sharing: masking.Sharing{Name: s.Name}, Valid: s.Valid, Replaced: s.Replaced}, len(shares[0].positions)
	if s.Masking == "arithmetic" {
		secret.Modulus = big.NewInt(s.Modulus)
		switch needed := big.NewInt(s.Modulus - 1).BitLen(); {
		case s.Modulus < 2:
			return source.Errorf(s.at("modulus"), "%s", config.AskModulus(s.Name, width))
		case needed > width:
			return source.Errorf(s.at("modulus"), "this modulus needs %d bits, but a share has %d", needed, width)
		case needed < width:
			b.warn(s.at("modulus"), "under this modulus the top bits of each share of "+s.Name+" are always 0, so proofs about the logic behind them are hollow")
		}
	}
	if s.Max != nil {
		if secret.Max = big.NewInt(*s.Max); *s.Max < 1 || secret.Modulus != nil && *s.Max >= s.Modulus {
			return source.Errorf(s.at("max"), "max must be at least 1, and below the modulus")
		}
	}
	b.Spec.Secrets = append(b.Spec.Secrets, secret)
	return nil
}

func (b *Binding) labelShares(s *sharing, secret int) (shares []*Selection, err error) {
	for index, share := range s.shares {
		share.Role, share.Secret, share.Index = Share, secret, index
		found, err := b.label(share)
		if err != nil {
			return nil, err
		}
		if len(found) > 1 {
			return nil, source.Errorf(share.at, "%s matches several ports; a share lies in one", share.Text)
		}
		if shares = append(shares, found[0]); len(found[0].positions) != len(shares[0].positions) {
			return nil, source.Errorf(share.at, "%s has %d bits, but the first share has %d", share.Text, len(found[0].positions), len(shares[0].positions))
		}
	}
	return shares, nil
}

// labelOutputs needs the flattened design. Outputs are selected like inputs, in a binding of their own.
func (b *Binding) labelOutputs(t *config.Target) (err error) {
	outputs := newBinding(b.design, true)
	outputs.Flat = b.Flat
	var all sharings
	for i, output := range t.Outputs {
		all = append(all, configured(t, "output", i, config.Secret{Sharing: output}))
	}
	if all == nil {
		if all, err = outputs.readAttributes(); err != nil {
			return err
		}
	}
	for i, output := range all {
		shares, err := outputs.labelShares(output, i)
		if err != nil {
			return err
		}
		b.Spec.Outputs = append(b.Spec.Outputs, masking.Sharing{Name: output.Name})
		for _, share := range shares {
			b.Spec.Outputs[i].Shares = append(b.Spec.Outputs[i].Shares, b.wires(share))
		}
	}
	return nil
}

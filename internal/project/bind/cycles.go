package bind

import (
	"maps"
	"math/big"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// labelValues labels an input that takes given values, and returns each of its bits' values.
func (b *Binding) labelValues(s Selection, values []int64) (found []*Selection, err error) {
	if found, err = b.label(s); err != nil {
		return nil, err
	}
	for _, one := range found {
		one.values = make([][]bool, len(one.positions))
		for _, number := range values {
			value := big.NewInt(number)
			if value.Sign() < 0 || value.BitLen() > len(one.positions) {
				return nil, source.Errorf(s.at, "%v does not fit the %d bits of %s", value, len(one.positions), one.Text)
			}
			for i := range one.values {
				one.values[i] = append(one.values[i], value.Bit(i) == 1)
			}
		}
	}
	return found, nil
}

func (b *Binding) labelCycles(t *config.Target) error {
	b.Spec.Cycles = t.Cycles
	for _, text := range slices.Sorted(maps.Keys(t.Schedule)) {
		if _, err := b.labelValues(Selection{Role: Public, Text: text, at: t.At("schedule", text)}, t.Schedule[text]); err != nil {
			return err
		}
	}
	for _, text := range slices.Sorted(maps.Keys(t.RandomAt)) {
		if _, err := b.label(Selection{Role: Random, Text: text, Held: true, Redrawn: t.RandomAt[text], at: t.At("random_at", text)}); err != nil {
			return err
		}
	}
	return nil
}

func (b *Binding) wires(s *Selection) (wires []netlist.ID) {
	ports := b.Flat.Netlist.Ports
	bits := ports[slices.IndexFunc(ports, func(p netlist.Port) bool { return p.Name == s.Port })].Bits
	for _, position := range s.positions {
		wires = append(wires, bits[position])
	}
	return wires
}

func (b *Binding) connect() {
	for _, s := range b.Selections {
		if s.Wires = b.wires(s); s.Role == Share {
			b.Spec.Secrets[s.Secret].Shares = append(b.Spec.Secrets[s.Secret].Shares, s.Wires)
		}
		for i, id := range s.Wires {
			if s.Role == Random {
				b.Spec.Randoms = append(b.Spec.Randoms, masking.Random{Input: id, Held: s.Held, Redrawn: s.Redrawn})
			} else if s.Role == Public && s.values != nil {
				scheduled := masking.Scheduled{Input: id}
				for _, high := range s.values[i] {
					scheduled.Values = append(scheduled.Values, masking.LevelOf(high))
				}
				b.Spec.Schedule = append(b.Spec.Schedule, scheduled)
			}
		}
	}
}

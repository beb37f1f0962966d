package bind

import (
	"cmp"
	"strings"

	"masklint/engine/labels"
	"masklint/engine/lower"
	"masklint/engine/rtlil"
)

// labelledRoles returns those that a target gives the ports of its module.
func (b *Binding) labelledRoles() portRoles {
	n := b.Flat.Netlist
	asInput := labels.Compute(n, b.Spec).AllCycles
	asOutput := make([]labels.Label, len(n.Gates))
	for _, output := range b.Spec.Outputs {
		for index, share := range output.Shares {
			for _, id := range share {
				asOutput[id] = 1 << index
			}
		}
	}
	roles := portRoles{}
	for i, port := range b.design.Top.Template.Ports {
		for position, id := range n.Ports[i].Bits {
			if port.Output {
				roles.set(port, position, asOutput[id])
			} else {
				roles.set(port, position, asInput[id])
			}
		}
	}
	return roles
}

// peerAttribute returns the value of an attribute of MATCHI, or else of fullVerif.
func peerAttribute(attributes map[string]string, name string) string {
	return strings.ToLower(strings.TrimSpace(cmp.Or(attributes["matchi_"+name], attributes["fv_"+name])))
}

func isMarked(t *lower.Template) bool {
	isNotion := func(word string) bool { return word == "pini" || word == "opini" }
	return isNotion(strings.TrimSpace(t.Attributes[ownAttribute])) || isNotion(peerAttribute(t.Attributes, "prop"))
}

// isMarkedWhole reports whether the peers would not look into a module.
func isMarkedWhole(t *lower.Template) bool {
	return peerAttribute(t.Attributes, "strat") == "assumed" //nolint:misspell // It is short for strategy.
}

// attributedRoles passes over what it cannot read: the proof of the gadget then fails, and says where.
func (b *Binding) attributedRoles(t *lower.Template) portRoles {
	roles := portRoles{}
	for _, port := range t.Ports {
		if own := strings.Fields(port.Attributes[ownAttribute]); len(own) > 0 {
			b.readOwnRoles(roles, t, port, own)
		} else {
			readPeerRoles(roles, port, len(b.Spec.Secrets[0].Shares))
		}
	}
	return roles
}

func (b *Binding) readOwnRoles(roles portRoles, t *lower.Template, port lower.Port, attribute []string) {
	attribute, _ = cutStreaming(attribute)
	words, _, _ := cutNumbers(attribute)
	if len(words) == 1 && words[0] == string(Random) {
		for position := range port.Bits {
			roles.set(port, position, labels.Random)
		}
	}
	layout, _ := b.design.Type(t, portsOf(t, port.Output)[port.Name])
	for index, selector := range shareSelectors(layout, words) {
		positions, err := layout.Select(selector)
		if err != nil || index < 0 || index >= labels.MaxShares {
			continue
		}
		for _, position := range positions {
			roles.set(port, position, 1<<index)
		}
	}
}

// readPeerRoles takes the number of shares from the design's secrets.
func readPeerRoles(roles portRoles, port lower.Port, shares int) {
	for position := range port.Bits {
		switch peerAttribute(port.Attributes, "type") {
		case "random":
			roles.set(port, position, labels.Random)
		case "sharing", "sharings_dense":
			roles.set(port, position, 1<<(position%shares))
		case "sharings_strided":
			roles.set(port, position, 1<<(position*shares/len(port.Bits)))
		case "share":
			if index := rtlil.Values(port.Attributes).Int("matchi_share"); 0 <= index && index < shares {
				roles.set(port, position, 1<<index)
			}
		}
	}
}

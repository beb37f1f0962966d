package propose

import (
	"regexp"
	"slices"

	"masklint/engine/netlist"
	"masklint/internal/project/bind"
)

var fromArithmetic = regexp.MustCompile(`(?i)(^|_)a2b($|_)|arith\w*_to_bool`)

// isArithmetic guesses from the first logic that a sharing meets, past registers and multiplexers:
// mostly adders and multipliers, or a conversion that says so in its name.
func isArithmetic(b *bind.Binding, fanout *netlist.Fanout, secret int) bool {
	todo, seen, votes := slices.Concat(b.Spec.Secrets[secret].Shares...), map[netlist.ID]bool{}, 0
	for ; len(todo) > 0; todo = todo[1:] {
		for _, reader := range fanout.Of(todo[0]) {
			if seen[reader] {
				continue
			}
			seen[reader] = true
			instance, cell := b.Flat.Origin(reader)
			converts := false
			for above := instance; above >= 0; above = b.Flat.Instances[above].Parent {
				converts = converts || fromArithmetic.MatchString(b.Flat.Instances[above].Body.Template.Name)
			}
			switch kind := b.Flat.Instances[instance].Body.Template.Cells[cell].Type; {
			case converts || slices.Contains([]string{"$add", "$sub", "$neg", "$mul", "$alu"}, kind):
				votes++
			case slices.Contains([]string{"$and", "$or", "$xor", "$xnor"}, kind):
				votes--
			default:
				todo = append(todo, reader)
			}
		}
	}
	return votes > 0
}

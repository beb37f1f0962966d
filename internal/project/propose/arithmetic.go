package propose

import (
	"regexp"
	"slices"

	"masklint/engine/lower"
	"masklint/engine/netlist"
)

var (
	fromArithmetic  = regexp.MustCompile(`(?i)(^|_)a2b($|_)|arith\w*_to_bool`)
	arithmeticCells = []string{"$add", "$sub", "$neg", "$mul", "$alu"}
	booleanCells    = []string{"$and", "$or", "$xor", "$xnor"}
)

// isArithmetic guesses from the first logic that a sharing meets, past registers and multiplexers:
// mostly adders and multipliers, or a conversion that says so in its name.
func isArithmetic(flat *lower.Design, fanout *netlist.Fanout, shares [][]netlist.ID) bool {
	var arithmetic, boolean int
	seen := map[netlist.ID]bool{}
	for queue := slices.Concat(shares...); len(queue) > 0; queue = queue[1:] {
		for _, reader := range fanout.Of(queue[0]) {
			if seen[reader] {
				continue
			}
			seen[reader] = true
			instance, cell := flat.Origin(reader)
			kind := flat.Instances[instance].Body.Template.Cells[cell].Type
			switch {
			case slices.Contains(arithmeticCells, kind) || isInConversion(flat, instance):
				arithmetic++
			case slices.Contains(booleanCells, kind):
				boolean++
			default:
				queue = append(queue, reader)
			}
		}
	}
	return arithmetic > boolean
}

// isInConversion reports whether an instance, or one above it, is named for a conversion to Boolean shares.
func isInConversion(flat *lower.Design, instance int) bool {
	for ; instance >= 0; instance = flat.Instances[instance].Parent {
		if fromArithmetic.MatchString(flat.Instances[instance].Body.Template.Name) {
			return true
		}
	}
	return false
}

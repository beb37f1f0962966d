package decide

import (
	"context"

	"masklint/engine/count"
	"masklint/engine/verdict"
)

const enumerationArgument = `Every mask is counted, under every secret and public value. A joint distribution is
determined by the biases of all its parities.`

// tinyInstructions is an enumeration that is cheaper than any other stage.
const tinyInstructions = 1 << 13

var tinyEnumeration = &stage{
	name:     "tiny-enumeration",
	argument: enumerationArgument,
	onCone:   func(ctx context.Context, c *cone) Outcome { return enumerate(ctx, c, tinyInstructions) },
}

var enumeration = &stage{
	name:     "enumeration",
	argument: enumerationArgument,
	onCone:   func(ctx context.Context, c *cone) Outcome { return enumerate(ctx, c, c.effort*InstructionsPerStep) },
}

func enumerate(ctx context.Context, c *cone, instructions int) Outcome {
	expanded := c.expanded()
	if !expanded.complete || expanded.EnumerationCost() > float64(instructions) {
		return Open
	}
	return expanded.widest(count.Enumerate(ctx, expanded.Query), secure(verdict.ByExact))
}

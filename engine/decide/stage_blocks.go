package decide

import (
	"context"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/internal/proofs/summary"
	"masklint/engine/logic"
	"masklint/engine/verdict"
)

var uniformBlocks = &stage{
	name: "uniform-blocks",
	argument: `Where some masks are read only through values that counting shows to be uniform, whatever the
secrets are, new masks take the place of those values. What then reads no secret is secure.`,
	onCone: replaceUniformBlocks,
}

const (
	// maxBlockNodes bounds the cones that are summarised.
	maxBlockNodes = 1 << 11
	// blockWork is what each may take. More does not help.
	blockWork = 1 << 17
)

// replaceUniformBlocks serves the cones that start from a summary or from unknown state. A transition
// shows a cycle beyond the last summary, and with it the outputs of several S-boxes.
func replaceUniformBlocks(_ context.Context, c *cone) Outcome {
	q := c.query
	if !q.Pessimistic || q.Valid != logic.True || len(q.Graph.Nodes) > maxBlockNodes {
		return Open
	}
	space := &inputs.Space{}
	for _, v := range q.Variables {
		switch v.Role {
		case count.Secret:
			space.Add(inputs.Variable{Class: inputs.Secret})
		case count.Public:
			space.Add(inputs.Variable{Class: inputs.Public})
		default:
			space.Add(inputs.Variable{Class: inputs.Random})
		}
	}
	summarised := new(summary.Summariser).Summarise(&summary.Request{
		Graph:     q.Graph,
		Space:     space,
		Values:    q.Outputs,
		Prospects: make([]summary.Prospect, len(q.Outputs)),
		AllShares: 1,
		MaxSize:   2 * (len(q.Graph.Nodes) + len(q.Outputs)),
		Work:      blockWork,
	})
	if count.NewQuery(summarised.Graph, summarised.Values, summarised.Space).ReadsSecret() {
		return Open
	}
	return secure(verdict.ByExact)
}

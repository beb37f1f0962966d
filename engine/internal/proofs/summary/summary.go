// Package summary restates what the registers hold in as few and as simple terms as it can, so that a
// later round of a cipher looks like the first.
//
// A summary is functions of variables. The random ones are uniform, and independent of each other and
// of the secret and public ones. The secret ones may be anything. The public ones are together
// independent of the design's secrets. Lost ones, of class inputs.State, may depend on all but the
// clean random ones. The true state always has such a distribution. So an observation that is secure
// on a summary is secure on the design, while a dependence that is found on one shows nothing.
package summary

import (
	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// Summary is some values, over variables of their own. It must not be changed.
type Summary struct {
	Graph  *logic.Graph
	Space  *inputs.Space
	Values []logic.Lit

	// layers is by node.
	layers []int32
}

// Request is some values to summarise.
type Request struct {
	Graph  *logic.Graph
	Space  *inputs.Space
	Values []logic.Lit
	// Earlier, if not nil, is the summary whose graph and space these have grown from.
	Earlier *Summary
	// Prospects guesses at each value's future. A wrong guess costs proofs only.
	Prospects []Prospect
	// AllShares has a bit for each share index that every secret has.
	AllShares uint32
	// MaxSize bounds the summary's gates. It is at least twice the number of values.
	MaxSize int
	// Work is about how many terms may be copied or added up.
	Work int
}

// Prospect is what will become of a value.
type Prospect uint8

// The prospects.
const (
	// Lasting values make the state of later cycles, so they are kept simplest.
	Lasting Prospect = iota
	// Passing values are observed for some cycles, and leave no trace.
	Passing
	// Idle values are not needed again.
	Idle
)

// maxLayers is how many cycles of products a summary keeps, where it cannot get rid of them.
const maxLayers = 4

// Summariser remembers the blocks that it has counted. Its zero value is ready. It is for one goroutine.
type Summariser struct{ blocks blockMemo }

// Summarise never fails: what it cannot keep is lost or dropped.
func (s *Summariser) Summarise(request *Request) *Summary {
	work := &budget{left: request.Work}
	c := read(request, work)
	if c == nil {
		return write(allDropped(request.Values), request)
	}
	c = s.restateLayers(c, request.Prospects)
	dropped := c.dropIdle(request.Prospects)
	if dropped {
		c = s.restateLayers(c, request.Prospects)
	}
	for c.renumberLayers() > maxLayers || c.size() > request.MaxSize {
		c = forgetOldest(c)
	}
	return write(c, request)
}

// restateLayers cuts a circuit below its first layer, and then above each. It passes over a result that
// is far larger, as when values from before a wide linear layer are stated by those behind it.
func (s *Summariser) restateLayers(c *circuit, prospects []Prospect) *circuit {
	const tolerated = 2
	for layer := range c.renumberLayers() + 1 {
		k := &cut{layer: layer, maxSize: tolerated * c.size(), blocks: &s.blocks}
		if restated := k.restate(c, prospects); restated != nil {
			c = restated
		}
	}
	return c
}

func allDropped(values []logic.Lit) *circuit {
	c := newCircuit(&budget{})
	for _, value := range values {
		switch value {
		case logic.False:
			c.values = append(c.values, nil)
		case logic.True:
			c.values = append(c.values, single(one))
		default:
			c.values = append(c.values, c.newDropped())
		}
	}
	return c
}

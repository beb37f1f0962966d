package forward

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// digest collects all that some answer depends on.
type digest struct{ data []byte }

func (d *digest) number(n int) { d.data = binary.LittleEndian.AppendUint32(d.data, uint32(n)) }

func (d *digest) flag(set bool) { d.data = append(d.data, byte(logic.Constant(set))) }

// functions takes in a graph, and how its variables are distributed. It leaves out where and when
// they were drawn, which is all that tells two equal rounds apart.
func (d *digest) functions(g *logic.Graph, space *inputs.Space) {
	d.number(len(g.Nodes))
	for _, n := range g.Nodes {
		d.number(int(n.Kind))
		d.number(int(n.A))
		d.number(int(n.B))
		if n.Kind == logic.Var {
			d.variable(space, n.Variable())
		}
	}
}

func (d *digest) variable(space *inputs.Space, number int) {
	v := &space.Variables[number]
	d.number(int(v.Class))
	d.number(int(v.Shares))
	d.flag(v.Randomised)
	d.flag(v.Dropped)
	d.flag(v.Cycle < 0 && v.Class != inputs.Public)
	if v.Class == inputs.Share {
		sharing := &space.Sharings[v.Sharing]
		d.number(sharing.First)
		d.number(sharing.Secret)
		d.number(sharing.Max.BitLen())
		for _, word := range sharing.Max.Bits() {
			d.data = binary.LittleEndian.AppendUint64(d.data, uint64(word))
		}
	}
}

// sum ends a digest, and starts the next.
func (d *digest) sum() xxh3.Uint128 {
	sum := xxh3.Hash128(d.data)
	d.data = d.data[:0]
	return sum
}

package sequences

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"
)

// event is a load of a bank, or a drawing of a group. With the events that it has read it makes a history.
type event struct {
	source int
	label  int32
	// stretch counts the changes that the spec has made to its secrets and held masks by then.
	stretch int
	// born counts the cycles before the first that has its values, in the one run that it belongs to.
	born    int
	parents []*event

	marks
}

// marks belong to a viewer. Each counts only while it equals the viewer's stamp of that name.
type marks struct {
	view, past, descent int32
	// number and distance are those in that view.
	number, distance int32
	// opaque and spent are as in that past.
	opaque, spent bool
}

// past says what a state has forgotten. An opaque load is unknown state: any function of the shares, of public
// values and of the spent drawings. That covers all the histories which it stands for.
type past struct{ opaque, spent []*event }

// shape is equal for histories that differ only in when their events took place.
type shape = xxh3.Uint128

// viewer works out shapes. It numbers the events breadth first, from the roots that it is given.
type viewer struct {
	stamps marks
	data   []byte
	queue  []*event
	// banks is the number of sources that are banks.
	banks int
	work  int
}

// assume makes a past hold in the views that follow.
func (v *viewer) assume(p past) {
	v.stamps.past++
	for _, e := range p.opaque {
		e.past, e.opaque = v.stamps.past, true
	}
	for _, e := range p.spent {
		e.past, e.spent = v.stamps.past, true
	}
}

func (v *viewer) begin() {
	v.stamps.view++
	v.data = v.data[:0]
	v.queue = v.queue[:0]
}

func (v *viewer) number(n int) { v.data = binary.AppendVarint(v.data, int64(n)) }

func (v *viewer) root(e *event) { v.meet(e, 0) }

func (v *viewer) meet(e *event, distance int32) {
	if e.view != v.stamps.view {
		e.view = v.stamps.view
		e.number = int32(len(v.queue))
		e.distance = distance
		v.queue = append(v.queue, e)
	}
	v.number(int(e.number))
}

// end returns the shape of the roots' histories, and what of them is forgotten. Unless depth is 0, that
// includes the loads which lie so far back. No event ever comes nearer to a root, so the shapes that follow a
// state depend on its own shape alone.
func (v *viewer) end(depth int) (shape, past) {
	v.stamps.descent++
	var p past
	for i := 0; i < len(v.queue); i++ {
		e := v.queue[i]
		v.number(e.source)
		wasOpaque := e.past == v.stamps.past && e.opaque
		if wasOpaque || depth > 0 && int(e.distance) >= depth && len(e.parents) > 0 {
			v.number(none)
			p.opaque = append(p.opaque, e)
			if !wasOpaque {
				v.descend(e)
			}
			continue
		}
		v.number(e.stretch)
		v.number(int(e.label))
		for _, parent := range e.parents {
			v.meet(parent, e.distance+1)
		}
	}
	for _, e := range v.queue {
		if e.source >= v.banks && (e.descent == v.stamps.descent || e.past == v.stamps.past && e.spent) {
			v.number(int(e.number))
			p.spent = append(p.spent, e)
		}
	}
	v.work += len(v.queue) + len(v.data)/bytesPerStep
	return xxh3.Hash128(v.data), p
}

const bytesPerStep = 16

// descend marks all that an event has read. What an opaque one has read is spent already.
func (v *viewer) descend(e *event) {
	if e.descent == v.stamps.descent || e.past == v.stamps.past && e.opaque {
		return
	}
	e.descent = v.stamps.descent
	v.work++
	for _, parent := range e.parents {
		v.descend(parent)
	}
}

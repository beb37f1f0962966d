package pini

import "masklint/engine/netlist"

// origin says where a value comes from: the secrets' ports, one execution, or two other origins.
type origin int32

const (
	// nothing is the origin of what no secret reaches.
	nothing origin = iota
	secrets
)

// maxOrigins bounds the memory.
const maxOrigins = 1 << 22

// origins is the graph of what needs what in a run.
type origins struct {
	needs [][]origin
	// results gives the origins that are executions their gadgets.
	results map[origin]*gadget
	joined  map[originPair]origin
}

type originPair struct{ older, newer origin }

func newOrigins() *origins {
	return &origins{needs: make([][]origin, secrets+1), results: map[origin]*gadget{}, joined: map[originPair]origin{}}
}

func (o *origins) isFull() bool { return len(o.needs) > maxOrigins }

func (o *origins) add(needs ...origin) origin {
	o.needs = append(o.needs, needs)
	return origin(len(o.needs) - 1)
}

func (o *origins) addResult(g *gadget) origin {
	result := o.add()
	o.results[result] = g
	return result
}

// join drops the secrets' ports beside an execution, since they lie on no loop.
func (o *origins) join(a, b origin) origin {
	pair := originPair{older: min(a, b), newer: max(a, b)}
	if pair.older <= secrets || a == b {
		return pair.newer
	}
	if o.joined[pair] == nothing {
		o.joined[pair] = o.add(a, b)
	}
	return o.joined[pair]
}

func (o *origins) joinAll(byWire []origin, wires []netlist.ID) (all origin) {
	for _, id := range wires {
		all = o.join(all, byWire[id])
	}
	return all
}

func (o *origins) require(result origin, needs []origin) {
	o.needs[result] = append(o.needs[result], needs...)
}

// merge makes a result part of a block, which is known by its first.
func (o *origins) merge(result, block origin) {
	if result != block {
		o.needs[result] = []origin{block}
	}
}

// onLoop returns a gadget one of whose results needs itself, or nil. Every loop has a result.
func (o *origins) onLoop() (found *gadget) {
	entered, left := make([]bool, len(o.needs)), make([]bool, len(o.needs))
	var loops func(at origin) bool
	loops = func(at origin) bool {
		if entered[at] {
			return !left[at]
		}
		entered[at] = true
		for _, next := range o.needs[at] {
			if !loops(next) {
				continue
			}
			if found == nil {
				found = o.results[at]
			}
			return true
		}
		left[at] = true
		return false
	}
	for at := range origin(len(o.needs)) {
		if loops(at) {
			break
		}
	}
	return found
}

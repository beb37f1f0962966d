package tuplesearch

import (
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/unroll"
)

// maxLinkWork bounds the nodes of all probes' cones. Beyond it, nearly every tuple is a cluster.
const maxLinkWork = 1 << 21

// links says which probes read which sources. A source is randomness that is independent of all other sources.
type links struct {
	// sources is indexed by probe, and readers by source. Readers are in ascending order.
	sources, readers [][]int
}

// source is one random bit, one bounded word, or the past.
type source struct {
	class  inputs.Class
	number int
}

// sourceOf returns the randomness that a variable is drawn from, if there is any. Unknown state may
// be any function of the bits before cycle 0, so beside such state they are all one source.
func sourceOf(space *inputs.Space, variable int, hasState bool) (s source, isRandom bool) {
	v := &space.Variables[variable]
	isBounded := space.IsBounded(variable)
	switch {
	case v.Class == inputs.State:
		return source{class: inputs.State}, v.Randomised || v.Dropped
	case v.Class != inputs.Random && !isBounded:
		return source{}, false
	case hasState && v.Cycle < 0:
		return source{class: inputs.State}, true
	case isBounded:
		return source{class: inputs.Share, number: int(v.Sharing)}, true
	}
	return source{class: inputs.Random, number: variable}, true
}

// newLinks returns nil if that takes more work than limit.
func newLinks(u *unroll.Unroller, probes []*probe, limit int) (l *links, work int) {
	cones := coneWalker{graph: u.Graph, visits: make([]int32, len(u.Graph.Nodes))}
	variables := make([][]int, len(probes))
	hasState := false
	for i, p := range probes {
		variables[i] = cones.variables(p.Values)
		if cones.work > limit {
			return nil, cones.work
		}
		for _, variable := range variables[i] {
			v := &u.Space.Variables[variable]
			hasState = hasState || v.Randomised || v.Dropped
		}
	}
	l = &links{sources: make([][]int, len(probes))}
	numbers := map[source]int{}
	for i := range probes {
		for _, variable := range variables[i] {
			if s, isRandom := sourceOf(u.Space, variable, hasState); isRandom {
				l.add(i, s, numbers)
			}
		}
	}
	return l, cones.work
}

// add notes that a probe, which is the latest so far, reads a source.
func (l *links) add(reader int, s source, numbers map[source]int) {
	number, known := numbers[s]
	if !known {
		number = len(l.readers)
		numbers[s] = number
		l.readers = append(l.readers, nil)
	}
	if readers := l.readers[number]; len(readers) == 0 || readers[len(readers)-1] != reader {
		l.readers[number] = append(readers, reader)
		l.sources[reader] = append(l.sources[reader], number)
	}
}

// coneWalker lists the variables of one cone after another.
type coneWalker struct {
	graph *logic.Graph
	// visits holds the number of the last cone that each node was in.
	visits []int32
	cone   int32
	work   int
}

func (w *coneWalker) variables(values []logic.Lit) (found []int) {
	w.cone++
	for stack := append([]logic.Lit(nil), values...); len(stack) > 0; {
		node := stack[len(stack)-1].Node()
		stack = stack[:len(stack)-1]
		if w.visits[node] == w.cone {
			continue
		}
		w.visits[node] = w.cone
		w.work++
		if n := w.graph.Nodes[node]; n.IsGate() {
			stack = append(stack, n.A, n.B)
		} else if n.Kind == logic.Var {
			found = append(found, n.Variable())
		}
	}
	return found
}

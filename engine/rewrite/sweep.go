package rewrite

import (
	"math/bits"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/internal/nodequeue"
	"masklint/engine/logic"
)

// Sweeper applies the one-time-pad rule to a large graph, from the observed values downwards.
//
// The rule: if a uniform bit r is read only by r ^ e, and is not itself observed, then r ^ e is
// uniform and independent of all else. It takes r's place, and e is no longer read through it.
// A sum x + r falls to the same rule bit by bit, from the top.
//
// The newest random bits are settled first, so a proof seldom looks further back than the last
// refresh, however deep the pipeline. Each goroutine needs a Sweeper of its own.
type Sweeper struct {
	*Index
	// cells is indexed by node. A cell counts only if it has the epoch of the present sweep.
	cells    []cell
	epoch    uint32
	queue    nodequeue.Queue
	observed []logic.Lit
	// waiting holds the variables met that are not known to be uniform.
	waiting []int
	// present marks their variables, and met lists them, while they are judged.
	present []bool
	met     []int
	// pads gives the variable that stands for each node that became uniform.
	pads map[int]int
	// reach counts, for each share index, the unopened nodes that depend on it.
	reach [32]int
	// randomState and shareState count the unknown state that is still read.
	randomState, shareState int
	work                    int
	cases                   cases

	// UsedRandom reports whether the last sweep needed a random bit as a pad.
	UsedRandom bool
}

// cell is what one sweep knows about a node.
type cell struct {
	epoch uint32
	// reads counts the node's readers, and readers is the XOR of their indices; 0 for an observation.
	// So where one reader is left, readers is that one.
	reads, readers int32
	state          state
}

type state uint8

const (
	queued  state = iota // met, but not yet looked at
	opened               // a gate that reads its operands
	waiting              // a variable that is not known to be uniform
	uniform              // uniform and independent; it reads nothing
)

// Outcome is how a sweep ended.
type Outcome uint8

// The outcomes.
const (
	// Hidden: nothing that is left depends on a secret.
	Hidden Outcome = iota
	// Reduced: the rule applies no further; see Remainder.
	Reduced
	// TooLarge: the limit was reached.
	TooLarge
)

// NewSweeper returns a sweeper over the index's graph.
func (x *Index) NewSweeper() *Sweeper { return &Sweeper{Index: x, pads: map[int]int{}} }

// Work is the number of nodes that the last sweep opened.
func (s *Sweeper) Work() int { return s.work }

// Probe sweeps an observation, opening at most limit nodes. Shares serve as pads where their
// sharing is not entangled.
func (s *Sweeper) Probe(observed []logic.Lit, limit int) Outcome {
	s.begin(observed)
	for !s.indexMissing() {
		if len(s.queue) == 0 {
			return s.finish()
		}
		s.step()
		if s.work > limit {
			return TooLarge
		}
	}
	return Hidden
}

// Simulate sweeps an observation with random bits alone as pads. It returns the shares and
// unknown state still read, which suffice to simulate the observation.
func (s *Sweeper) Simulate(observed []logic.Lit, limit int) (needed []int, finished bool) {
	s.begin(observed)
	for len(s.queue) > 0 {
		s.step()
		if s.work > limit {
			return nil, false
		}
	}
	for _, node := range s.waiting {
		if s.cells[node].reads > 0 && s.shares[node] != 0 {
			needed = append(needed, s.graph.Nodes[node].Variable())
		}
	}
	return needed, true
}

// Remainder returns what the last sweep left, if it finished, over the variables of the same space.
func (s *Sweeper) Remainder() (*logic.Graph, []logic.Lit) {
	g := logic.New()
	cutter := logic.NewCutter(s.graph, g, func(node int, n logic.Node) (logic.Lit, bool) {
		if n.Kind == logic.Var {
			return g.Var(n.Variable()), true
		}
		if s.cells[node].epoch == s.epoch && s.cells[node].state == uniform {
			return g.Var(s.pads[node]), true
		}
		return logic.False, false
	})
	return g, cutter.CopyAll(s.observed)
}

func (s *Sweeper) begin(observed []logic.Lit) {
	s.cells = append(s.cells, make([]cell, len(s.age)-len(s.cells))...)
	s.epoch++
	s.observed = observed
	s.queue = s.queue[:0]
	s.waiting = s.waiting[:0]
	s.randomState, s.shareState = 0, 0
	s.work = 0
	s.UsedRandom = false
	clear(s.reach[:])
	clear(s.pads)
	for _, l := range observed {
		s.read(l.Node(), 0)
	}
}

// indexMissing is the argument of the labels: all that is left is a function of the other shares.
func (s *Sweeper) indexMissing() bool { return slices.Contains(s.reach[:s.indices], 0) }

// account adds a node to reach, or takes it away.
func (s *Sweeper) account(node, change int) {
	for shares := s.shares[node]; shares != 0; shares &= shares - 1 {
		s.reach[bits.TrailingZeros32(shares)] += change
	}
}

// accountState does the same for the counts of unknown state, if the variable is such.
func (s *Sweeper) accountState(node, change int) {
	if v := s.variable(node); v.Class == inputs.State {
		s.shareState += change * bits.OnesCount32(v.Shares)
		if v.Randomised {
			s.randomState += change
		}
	}
}

func (s *Sweeper) variable(node int) *inputs.Variable {
	return &s.space.Variables[s.graph.Nodes[node].Variable()]
}

// read notes a reader of a node, and queues the node when it is first met.
func (s *Sweeper) read(node, reader int) {
	if s.age[node] == inert {
		return
	}
	c := &s.cells[node]
	if c.epoch != s.epoch {
		*c = cell{epoch: s.epoch}
		s.queue.Push(s.age[node], node)
	}
	if c.reads == 0 {
		s.account(node, 1)
	}
	c.reads++
	c.readers ^= int32(reader)
}

// step opens the next node. All its readers were opened before, so its count can only fall.
func (s *Sweeper) step() {
	node := s.queue.Pop()
	c := &s.cells[node]
	n := s.graph.Nodes[node]
	switch {
	case c.reads == 0: // hidden since it was queued
	case n.IsGate():
		s.work++
		c.state = opened
		s.account(node, -1)
		s.read(n.A.Node(), node)
		s.read(n.B.Node(), node)
	default:
		c.state = waiting
		// A bit from before cycle 0 may be correlated with unknown state, if any is still read.
		if v := s.variable(node); v.Class == inputs.Random && (v.Cycle >= 0 || s.randomState == 0) {
			s.free(node)
		} else {
			s.accountState(node, 1)
			s.waiting = append(s.waiting, node)
		}
	}
}

// free takes a waiting variable as uniform and independent.
func (s *Sweeper) free(node int) {
	s.account(node, -1)
	s.cells[node].state = uniform
	s.pads[node] = s.graph.Nodes[node].Variable()
	s.pad(node)
}

// pad applies the rule to a uniform node, if its only reader is an XOR that is itself still read.
func (s *Sweeper) pad(node int) {
	c := &s.cells[node]
	if c.reads != 1 {
		return
	}
	reader := int(c.readers)
	gate := s.graph.Nodes[reader]
	if gate.Kind != logic.Xor || s.cells[reader].state != opened || s.cells[reader].reads == 0 {
		return
	}
	variable := s.pads[node]
	if s.space.Variables[variable].Class == inputs.Random {
		s.UsedRandom = true
	}
	c.reads = 0
	s.cells[reader].state = uniform
	s.pads[reader] = variable
	hidden := gate.A.Node()
	if hidden == node {
		hidden = gate.B.Node()
	}
	s.release(hidden, reader)
	s.pad(reader)
}

// release undoes a read. That may leave a uniform node with one reader, or a cone with none.
func (s *Sweeper) release(node, reader int) {
	if s.age[node] == inert {
		return
	}
	c := &s.cells[node]
	c.reads--
	c.readers ^= int32(reader)
	switch n := s.graph.Nodes[node]; {
	case c.state == uniform:
		s.pad(node)
	case c.reads > 0: // others still need it
	case c.state == opened:
		s.release(n.A.Node(), node)
		s.release(n.B.Node(), node)
	case c.state == waiting:
		s.accountState(node, -1)
		s.account(node, -1)
	default:
		s.account(node, -1)
	}
}

// finish frees the variables that only the whole cone shows to be uniform, until none is left.
func (s *Sweeper) finish() Outcome {
	for {
		s.waiting = slices.DeleteFunc(s.waiting, func(node int) bool {
			return s.cells[node].reads == 0 || s.cells[node].state != waiting
		})
		independent, exposed := s.judgeWaiting()
		if !exposed {
			return Hidden
		}
		progress := false
		for _, node := range independent {
			if s.cells[node].reads > 0 {
				s.free(node)
				progress = true
			}
		}
		if s.indexMissing() {
			return Hidden
		}
		if !progress {
			return Reduced
		}
	}
}

// judgeWaiting returns the waiting variables that are uniform and independent of all that is still
// read, and whether what is still read may tell something about a secret. Beside unknown state that
// a share reaches, no share is independent; beside state that a random bit reaches, no waiting random bit is.
func (s *Sweeper) judgeWaiting() (independent []int, exposed bool) {
	s.present = append(s.present, make([]bool, len(s.space.Variables)-len(s.present))...)
	s.markWaiting(true)
	defer s.markWaiting(false)
	exposed = s.shareState > 0
	entangled := map[int32][]bool{} // by sharing, then by bit position
	for _, node := range s.waiting {
		switch v := s.variable(node); {
		case v.Class == inputs.Secret:
			exposed = true
		case v.Class == inputs.Random && s.randomState == 0:
			independent = append(independent, node)
		case v.Class == inputs.Share && s.shareState == 0:
			sharing := &s.space.Sharings[v.Sharing]
			if entangled[v.Sharing] == nil {
				positions, some := sharing.EntangledAmong(s.met, func(variable int) bool { return s.present[variable] })
				entangled[v.Sharing] = positions
				exposed = exposed || some
			}
			_, bit := sharing.Locate(s.graph.Nodes[node].Variable())
			if !entangled[v.Sharing][bit] && !sharing.Uneven() {
				independent = append(independent, node)
			}
		}
	}
	return independent, exposed
}

func (s *Sweeper) markWaiting(present bool) {
	s.met = s.met[:0]
	for _, node := range s.waiting {
		s.met = append(s.met, s.graph.Nodes[node].Variable())
		s.present[s.graph.Nodes[node].Variable()] = present
	}
}

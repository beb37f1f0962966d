package summary_test

import (
	"flag"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/internal/proofs/summary"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

var machines = flag.Uint64("machines", 300, "how many seeded random machines are summarised")

// value is one register, in terms of the last summary and as its truth table over all that was drawn.
type value struct {
	lit   logic.Lit
	truth *big.Int
}

// A truth table's index has the masks in its low bits, then the secrets, then the public bits.
const (
	maskBits   = 9
	secretBits = 3
	publicBits = 1
	tableBits  = maskBits + secretBits + publicBits
)

func column(bit int) *big.Int {
	table := new(big.Int)
	for i := range 1 << tableBits {
		table.SetBit(table, i, uint(i>>bit&1))
	}
	return table
}

var columns = func() (all []*big.Int) {
	for bit := range tableBits {
		all = append(all, column(bit))
	}
	return all
}()

var allOnes = new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 1<<tableBits), big.NewInt(1))

// machine is a few shared bits, on which rounds of gadgets work. Most gadgets are sound.
type machine struct {
	*rand.Rand
	graph  *logic.Graph
	space  *inputs.Space
	shares int
	// bits holds the shares of each bit, and spare the registers beside them.
	bits  [][]value
	spare []value
	drawn int
	last  *summary.Summary
}

func (m *machine) xor(a, b value) value {
	return value{lit: m.graph.Xor(a.lit, b.lit), truth: new(big.Int).Xor(a.truth, b.truth)}
}

func (m *machine) and(a, b value) value {
	return value{lit: m.graph.And(a.lit, b.lit), truth: new(big.Int).And(a.truth, b.truth)}
}

func (m *machine) not(a value) value { return m.xor(a, value{lit: logic.True, truth: allOnes}) }

func (m *machine) nextMask() *big.Int {
	m.drawn++
	return columns[m.drawn-1]
}

// fresh returns a new mask while there is one, and then an old value.
func (m *machine) fresh() value {
	if m.drawn == maskBits {
		return m.any()
	}
	return value{lit: m.graph.Var(m.space.Add(inputs.Variable{Class: inputs.Random, Cycle: 1})), truth: m.nextMask()}
}

func (m *machine) all() []value { return append(slices.Concat(m.bits...), m.spare...) }

func (m *machine) any() value {
	all := m.all()
	return all[m.IntN(len(all))]
}

func (m *machine) sharing(width int, modulus *big.Int) *inputs.Sharing {
	secret := &masking.Secret{Modulus: modulus}
	for range m.shares {
		secret.Shares = append(secret.Shares, make([]netlist.ID, width))
	}
	return &m.space.Sharings[m.space.AddSharing(0, secret, 0)]
}

func newMachine(seed uint64) *machine {
	m := &machine{Rand: rand.New(rand.NewPCG(seed, 0)), graph: logic.New(), space: &inputs.Space{}}
	m.shares = 2 + m.IntN(2)
	for bit := range secretBits {
		// Modulo 2, an arithmetic sharing has the same truth tables, but takes other ways through the code.
		var modulus *big.Int
		if m.IntN(8) == 0 {
			modulus = big.NewInt(2)
		}
		sharing, shares := m.sharing(1, modulus), make([]value, m.shares)
		rest := columns[maskBits+bit]
		for share := 1; share < m.shares; share++ {
			shares[share] = value{lit: m.graph.Var(sharing.Variable(share, 0)), truth: m.nextMask()}
			rest = new(big.Int).Xor(rest, shares[share].truth)
		}
		shares[0] = value{lit: m.graph.Var(sharing.Variable(0, 0)), truth: rest}
		m.bits = append(m.bits, shares)
	}
	public := value{lit: m.graph.Var(m.space.Add(inputs.Variable{})), truth: columns[tableBits-1]}
	m.spare = []value{public, m.fresh()}
	return m
}

// gadget changes the state in some way.
func (m *machine) gadget() {
	order := m.Perm(secretBits)
	x, y, z := m.bits[order[0]], m.bits[order[1]], m.bits[order[2]]
	share := m.IntN(m.shares)
	switch m.IntN(12) {
	case 0, 1, 2, 3, 4:
		// z ^= x & y permutes the shared state, wherever the partial products go.
		for i := range m.shares * m.shares {
			to := m.IntN(m.shares)
			z[to] = m.xor(z[to], m.and(x[i/m.shares], y[i%m.shares]))
		}
	case 5, 6:
		for i := range z {
			z[i] = m.xor(z[i], x[i])
		}
	case 7:
		z[share] = m.not(z[share])
	case 8:
		mask := m.fresh()
		z[0], z[1] = m.xor(z[0], mask), m.xor(z[1], mask)
		m.spare[m.IntN(2)] = []value{mask, m.any()}[m.IntN(2)]
	case 9:
		m.spare[m.IntN(2)] = m.xor(m.and(m.any(), m.any()), m.fresh())
	case 10:
		z[share] = m.xor(z[share], m.and(m.any(), m.any()))
	default:
		z[share] = m.and(m.any(), m.not(m.any()))
	}
}

// summarise puts a summary in the state's place.
func (m *machine) summarise(s *summary.Summariser, maxSize int) {
	request := &summary.Request{
		Graph:     m.graph,
		Space:     m.space,
		Earlier:   m.last,
		AllShares: 1<<m.shares - 1,
		MaxSize:   maxSize,
		Work:      1 << (6 + m.IntN(32)),
	}
	for _, v := range m.all() {
		prospect := summary.Lasting
		if m.IntN(12) == 0 {
			prospect = summary.Passing + summary.Prospect(m.IntN(2))
		}
		request.Values = append(request.Values, v.lit)
		request.Prospects = append(request.Prospects, prospect)
	}
	m.last = s.Summarise(request)
	m.graph = m.last.Graph.Clone()
	m.space = &inputs.Space{Variables: slices.Clone(m.last.Space.Variables), Sharings: slices.Clone(m.last.Space.Sharings)}
	m.sharing(1, nil) // as every unrolling has, which tells the number of shares
	lits := m.last.Values
	for _, group := range append(slices.Clip(m.bits), m.spare) {
		for i := range group {
			group[i].lit, lits = lits[0], lits[1:]
		}
	}
}

// leaks is the definition, on the truth tables.
func leaks(observed []value) bool {
	var first map[uint]int
	for setting := range 1 << (secretBits + publicBits) {
		counts := map[uint]int{}
		for masks := range 1 << maskBits {
			var seen uint
			for _, v := range observed {
				seen = seen<<1 | v.truth.Bit(setting<<maskBits|masks)
			}
			counts[seen]++
		}
		if setting%(1<<secretBits) == 0 {
			first = counts
		} else if !maps.Equal(first, counts) {
			return true
		}
	}
	return false
}

// proves asks the engine about some values in the summary's terms.
func (m *machine) proves(t *testing.T, observed []value) bool {
	var lits []logic.Lit
	dropped := summary.ReadsDropped(nil, m.graph, m.space)
	for _, v := range observed {
		if dropped[v.lit.Node()] {
			return false
		}
		if !v.lit.IsConstant() {
			lits = append(lits, v.lit)
		}
	}
	outcome, _ := decide.New(m.graph, m.space, &decide.Memo{}).Decide(t.Context(), 0, lits, decide.FirstEffort)
	return outcome.Verdict == verdict.Secure
}

// observe checks some random observations, and returns how many were proved.
func (m *machine) observe(t *testing.T) (proved int) {
	const observations = 6
	for range observations {
		var observed []value
		for range 1 + m.IntN(4) {
			observed = append(observed, m.any())
		}
		if !m.proves(t, observed) {
			continue
		}
		if leaks(observed) {
			t.Error("a leak was proved secure")
		}
		proved++
	}
	return proved
}

func TestWhatASummaryProvesIsSecure(t *testing.T) {
	t.Parallel()
	const rounds = 8
	var summariser summary.Summariser
	isLost := func(v inputs.Variable) bool { return v.Randomised && !v.Dropped }
	proved, provedBesideLost := 0, 0
	for seed := range *machines {
		m := newMachine(seed)
		maxSize := 2*len(m.all()) + m.IntN(200)
		for range rounds {
			for range 1 + m.IntN(3) {
				m.gadget()
			}
			m.summarise(&summariser, maxSize)
			if slices.ContainsFunc(m.space.Variables, isLost) {
				provedBesideLost += m.observe(t)
			} else {
				proved += m.observe(t)
			}
		}
		if t.Failed() {
			t.Fatalf("in seed %d", seed)
		}
	}
	if proved == 0 || provedBesideLost == 0 {
		t.Errorf("%d proofs without lost values, and %d beside some", proved, provedBesideLost)
	}
}

// Several shared Toffoli gates make an S-box that reads every mask under a product, so that only
// counting shows its sharing to be uniform.
func TestUniformRoundsLeaveNoProduct(t *testing.T) {
	t.Parallel()
	var summariser summary.Summariser
	for seed := range *machines / 10 {
		m := newMachine(seed)
		if slices.ContainsFunc(m.space.Sharings, func(s inputs.Sharing) bool { return s.Modulus != nil }) {
			continue
		}
		for target := range secretBits {
			x, y, z := m.bits[(target+1)%secretBits], m.bits[(target+2)%secretBits], m.bits[target]
			for i := range m.shares * m.shares {
				to := m.IntN(m.shares)
				z[to] = m.xor(z[to], m.and(x[i/m.shares], y[i%m.shares]))
			}
		}
		request := &summary.Request{Graph: m.graph, Space: m.space, AllShares: 1<<m.shares - 1, MaxSize: 1 << 10}
		request.Work = 1 << 20
		for _, v := range m.all() {
			request.Values = append(request.Values, v.lit)
			request.Prospects = append(request.Prospects, summary.Lasting)
		}
		isProduct := func(n logic.Node) bool { return n.Kind == logic.And }
		if slices.ContainsFunc(summariser.Summarise(request).Graph.Nodes, isProduct) {
			t.Errorf("seed %d: a product is left", seed)
		}
	}
}

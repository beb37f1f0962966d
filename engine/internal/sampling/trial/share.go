package trial

import (
	"encoding/binary"
	"fmt"

	"github.com/zeebo/xxh3"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/verdict"
)

const (
	// mostExcesses keeps the counts in a shard's report to some megabytes.
	mostExcesses = 1 << 22
	// MostSharedProbes is the size of the largest test whose counts fit, with room for twice the usual parities.
	MostSharedProbes = mostExcesses / (2 * mostParities * groups * (secrets - 1))
)

// Share is one shard's runs: every Count-th of the main batches, from the Index-th. It records what they count.
type Share struct {
	Index, Count int

	panels   []verdict.Tally
	excesses int
	// spoilt is set once the counts cannot be added to those of other shards.
	spoilt bool
}

// Tallies returns what the tests with this share have counted.
func (s *Share) Tallies() *verdict.Tallies {
	if s.spoilt {
		return &verdict.Tallies{}
	}
	return &verdict.Tallies{Panels: s.panels}
}

// Spoil drops the counts. After a leak they would only show it again.
func (s *Share) Spoil() { s.spoilt = true }

// batches returns the main batches of the share, and their number for each setting, given that of the whole test.
// A shard that would get none takes one more. A nil share is the whole.
func (s *Share) batches(each int) (own []batch, ownEach int) {
	if s == nil {
		return mainBatches(each), each
	}
	const settings = groups * secrets
	ownEach = max((each+s.Count-s.Index)/s.Count, 1)
	own = mainBatches(ownEach)
	for i := range own {
		round, setting := own[i].number/settings, own[i].number%settings
		own[i].number = (round*uint64(s.Count)+uint64(s.Index-1))*settings + setting
	}
	return own, ownEach
}

// record keeps the differences between the secrets, which are all that a test looks at, and are small.
func (s *Share) record(families []lanes.Family, t *tally, runs int) {
	if s == nil || s.spoilt {
		return
	}
	parities, hash := 0, xxh3.New()
	for i := range families {
		parities += families[i].Size()
		fmt.Fprint(hash, families[i])
	}
	compared := t.counts[:t.compared()]
	s.excesses += len(compared) * parities * (secrets - 1)
	if s.excesses > mostExcesses {
		s.Spoil()
		return
	}
	panel := verdict.Tally{Parities: fmt.Sprintf("%016x", hash.Sum64()), Secrets: secrets, Runs: runs}
	for _, rows := range compared {
		for parity := range parities {
			for _, row := range rows[1:] {
				panel.Excesses = binary.AppendVarint(panel.Excesses, int64(row[parity])-int64(rows[0][parity]))
			}
		}
	}
	s.panels = append(s.panels, panel)
}

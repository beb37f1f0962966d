package merge

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// agree checks that some reports are those of all shards of one run, and sorts them.
func agree(shards []*Shard) error {
	if len(shards) == 0 {
		return errors.New("there is no report to merge")
	}
	slices.SortStableFunc(shards, func(a, b *Shard) int { return a.Shard.Index - b.Shard.Index })
	readers := map[string]*Shard{}
	for _, s := range shards {
		if err := s.differenceFrom(shards[0]); err != nil {
			return err
		}
		if err := s.compareInputs(readers); err != nil {
			return err
		}
	}
	for i, s := range shards[1:] {
		if s.Shard.Index == shards[i].Shard.Index {
			return fmt.Errorf("%s and %s are both shard %d of %d", shards[i].name, s.name, s.Shard.Index, s.Shard.Count)
		}
	}
	return missing(shards)
}

func (s *Shard) differenceFrom(first *Shard) error {
	own, other := s.Shard, first.Shard
	switch {
	case own.Version != other.Version:
		return fmt.Errorf("%s was made by %s, and %s by %s", first.name, other.Version, s.name, own.Version)
	case own.Count != other.Count:
		return fmt.Errorf("%s is one of %d shards, and %s one of %d", first.name, other.Count, s.name, own.Count)
	case own.Request != other.Request || own.Wires != other.Wires || !slices.Equal(own.Targets, other.Targets):
		return fmt.Errorf("%s and %s answer different questions: their targets or flags differ", first.name, s.name)
	}
	return nil
}

// compareInputs checks a shard's files against the first reader of each, and enters it for the new ones.
func (s *Shard) compareInputs(readers map[string]*Shard) error {
	for _, path := range slices.Sorted(maps.Keys(s.Shard.Inputs)) {
		switch other := readers[path]; {
		case other == nil:
			readers[path] = s
		case other.Shard.Inputs[path] != s.Shard.Inputs[path]:
			return fmt.Errorf("%s and %s are about different inputs: %s differs", other.name, s.name, path)
		}
	}
	return nil
}

// missing takes shards that are sorted and distinct.
func missing(shards []*Shard) error {
	const named = 16
	count := shards[0].Shard.Count
	if len(shards) == count {
		return nil
	}
	var absent []string
	for index, rest := 1, shards; index <= count && len(absent) < named; index++ {
		if len(rest) > 0 && rest[0].Shard.Index == index {
			rest = rest[1:]
		} else {
			absent = append(absent, strconv.Itoa(index))
		}
	}
	if count-len(shards) > named {
		absent = append(absent, "...")
	}
	return fmt.Errorf("of %d shards, these are missing: %s", count, strings.Join(absent, ", "))
}

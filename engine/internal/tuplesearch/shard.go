package tuplesearch

import (
	"context"
	"math"
	"slices"

	"masklint/engine/parallel"
	"masklint/engine/verdict"
)

const (
	// piecesPerShard is so many that the hard tuples, which lie side by side, are spread over all shards.
	piecesPerShard = 256
	maxPieces      = 1 << 17
)

func (s *search) divided() bool { return s.question.Shards > 1 }

// ownsRest reports whether this shard counts the tuples that cannot be dealt out.
func (s *search) ownsRest() bool { return !s.divided() || s.question.Shard == 1 }

// ownPieces returns this shard's part of a family, and counts it.
//
// Every shard splits the family as the whole search would, until the pieces are small, and deals them
// out alike. So each tuple is in one piece of one shard, unless a larger family is proved at once, and
// it meets the same proofs as without shards. That common work is charged to no budget.
func (s *search) ownPieces(ctx context.Context, all family) (own []family) {
	if !s.divided() {
		s.coverage.Total += all.size()
		return []family{all}
	}
	pieces, proved := s.cut(ctx, all)
	// Every shard has proved these, and each counts an equal part.
	counted := math.Floor(proved / float64(s.question.Shards))
	if s.ownsRest() {
		counted = proved - counted*float64(s.question.Shards-1)
	}
	s.coverage.Total += counted
	s.coverage.Decided += counted
	loads := make([]float64, min(s.question.Shards, len(pieces)))
	for _, piece := range pieces {
		lightest := slices.Index(loads, slices.Min(loads))
		loads[lightest] += piece.size()
		if lightest == s.question.Shard-1 {
			own = append(own, piece)
			s.coverage.Total += piece.size()
		}
	}
	return own
}

// cut returns the pieces of a family that are left to decide, and the number of its other tuples.
func (s *search) cut(ctx context.Context, all family) (pieces []family, proved float64) {
	wanted := piecesPerShard * min(s.question.Shards, maxPieces/piecesPerShard)
	largest := max(all.size()/float64(wanted), 1)
	for level := []family{all}; len(level) > 0 && ctx.Err() == nil; {
		holds := make([]bool, len(level))
		parallel.For(ctx, len(level), func(worker, i int) {
			if level[i].size() > largest {
				holds[i], _ = s.provesAll(worker, level[i])
			}
		})
		var next []family
		for i, f := range level {
			switch {
			case holds[i]:
				proved += f.size()
			case f.size() > largest:
				next = append(next, f.split()...)
			default:
				pieces = append(pieces, f)
			}
		}
		level = next
	}
	return pieces, proved
}

// rank places a tuple in an order that does not depend on the course of the search.
func (s *search) rank(tuple []*probe) []int {
	indices := make([]int, len(tuple))
	for i, p := range tuple {
		indices[i] = p.index
	}
	slices.Sort(indices)
	return append([]int{s.pass, len(tuple)}, indices...)
}

// markPart keeps the result for some of the tuples from passing for a proof.
func markPart(result *verdict.Result) {
	result.Part = &verdict.Part{}
	if result.Verdict == verdict.Secure {
		result.Part.Proved = slices.Clone(result.Wires)
		result.Verdict = verdict.Unknown
	}
}

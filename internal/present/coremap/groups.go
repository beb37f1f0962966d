package coremap

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	// mostRows is how many siblings are shown without being grouped.
	mostRows = 24
	// chunkRows makes the groups of a generate loop start at round numbers.
	chunkRows = 10
)

var number = regexp.MustCompile(`\d+`)

// group folds many siblings: first those whose names differ only in numbers, and then neighbours.
func (b *builder) group(parent int, parts []draft) []draft {
	if len(parts) <= mostRows {
		return parts
	}
	var stems []string
	byStem := map[string][]draft{}
	for _, part := range parts {
		stem := number.ReplaceAllString(part.Name, "*")
		if byStem[stem] == nil {
			stems = append(stems, stem)
		}
		byStem[stem] = append(byStem[stem], part)
	}
	var groups []draft
	for _, stem := range stems {
		if members := byStem[stem]; len(members) == 1 {
			groups = append(groups, members[0])
		} else {
			groups = append(groups, b.join(fmt.Sprintf("%s ×%d", stem, len(members)), parent, b.chunk(parent, members)))
		}
	}
	return b.chunk(parent, groups)
}

func (b *builder) chunk(parent int, parts []draft) []draft {
	if len(parts) <= mostRows {
		return parts
	}
	size := chunkRows
	for size*chunkRows < len(parts) {
		size *= chunkRows
	}
	var chunks []draft
	for some := range slices.Chunk(parts, size) {
		if len(some) == 1 {
			chunks = append(chunks, some[0])
		} else {
			chunks = append(chunks, b.join(rangeName(some[0].Name, some[len(some)-1].Name), parent, b.chunk(parent, some)))
		}
	}
	return chunks
}

// sortByName puts g[9] before g[10].
func sortByName(parts []draft) {
	keys := map[*Row]string{}
	for _, part := range parts {
		keys[part.Row] = number.ReplaceAllStringFunc(part.Name, func(digits string) string {
			return fmt.Sprintf("%020s", digits)
		})
	}
	slices.SortStableFunc(parts, func(a, b draft) int { return strings.Compare(keys[a.Row], keys[b.Row]) })
}

// rangeName writes g[10…19].u for names that differ only in their numbers.
func rangeName(first, last string) string {
	if !slices.Equal(number.Split(first, -1), number.Split(last, -1)) {
		return first + " … " + last
	}
	ends := number.FindAllString(last, -1)
	return number.ReplaceAllStringFunc(first, func(start string) string {
		end := ends[0]
		ends = ends[1:]
		if start == end {
			return start
		}
		return start + "…" + end
	})
}

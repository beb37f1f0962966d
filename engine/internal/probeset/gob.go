package probeset

import (
	"bytes"
	"encoding/gob"
	"errors"

	"github.com/zeebo/xxh3"
)

// stored is a set with each list written once.
type stored struct {
	Lists [][]byte
	// ListOf indexes Lists, by cycle.
	ListOf []int
}

// GobEncode implements gob.GobEncoder.
func (s *Set) GobEncode() ([]byte, error) {
	var out stored
	numbers := map[xxh3.Uint128]int{}
	for _, gaps := range s.byCycle {
		hash := xxh3.Hash128(gaps)
		if _, known := numbers[hash]; !known {
			numbers[hash] = len(out.Lists)
			out.Lists = append(out.Lists, gaps)
		}
		out.ListOf = append(out.ListOf, numbers[hash])
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(out)
	return data.Bytes(), err
}

// GobDecode implements gob.GobDecoder.
func (s *Set) GobDecode(data []byte) error {
	var in stored
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&in); err != nil {
		return err
	}
	*s = Set{}
	for _, number := range in.ListOf {
		if number < 0 || number >= len(in.Lists) {
			return errors.New("a cycle has no list of wires")
		}
		s.byCycle = append(s.byCycle, in.Lists[number])
	}
	return nil
}

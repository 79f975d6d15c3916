package input

import (
	"cmp"
	"fmt"
	"strings"
)

// ParseRange reads a range such as 5-9, or a single number, from 0 to high.
func ParseRange(s string, high uint64) (first, last uint64, err error) {
	from, to, isRange := strings.Cut(s, "-")
	if !isRange || from == "" {
		from, to = s, s
	}
	first, firstErr := ParseUint(from, 0, high)
	last, lastErr := ParseUint(to, 0, high)
	if err = cmp.Or(firstErr, lastErr); err == nil && last < first {
		err = Mistake("the range "+Quote(s)+" runs backwards", "put the lower number first")
	}
	return first, last, err
}

// ParseEach reads the items of a flag. A nil list is a flag that was left out. An
// empty one is refused: an unset shell variable must not widen a warning.
func ParseEach[T any](texts []string, parse func(string) (T, error)) (list []T, err error) {
	if texts != nil && len(texts) == 0 {
		return nil, Mistake("the list is empty", "give an item, or leave the flag out")
	}
	for _, text := range texts {
		item, err := parse(Trim(text))
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, nil
}

// maxNumbers is the length of NGAP's longest lists.
const maxNumbers = 65535

// ParseNumbers is ParseEach for numbers and ranges from 0 to high.
func ParseNumbers[T ~uint16 | ~uint32 | ~uint64](texts []string, high T) (list []T, err error) {
	ranges, err := ParseEach(texts, func(text string) (r [2]uint64, err error) {
		r[0], r[1], err = ParseRange(text, uint64(high))
		return r, err
	})
	for _, r := range ranges {
		if size := uint64(len(list)) + r[1] - r[0] + 1; size > maxNumbers {
			return nil, Mistake(fmt.Sprintf("the list has %d items or more; NGAP allows %d", size, maxNumbers), "")
		}
		for n := r[0]; n <= r[1]; n++ {
			list = append(list, T(n))
		}
	}
	return list, err
}

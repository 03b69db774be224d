package model

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// shape has no axis for a scalar, one for a vector and two for a matrix. Entries are numbered row by row.
type shape []int

func (s shape) size() int {
	size := 1
	for _, length := range s {
		size *= length
	}
	return size
}

// isValid reports whether there are at most two axes, none shorter than least, and the entries can be numbered.
func (s shape) isValid(least int) bool {
	if len(s) > 2 || len(s) > 0 && slices.Min(s) < least {
		return false
	}
	return len(s) < 2 || s[0] == 0 || s[1] <= math.MaxInt/s[0]
}

// endsWith reports whether copies of t, one after another, make up s.
func (s shape) endsWith(t shape) bool {
	return len(t) <= len(s) && slices.Equal(s[len(s)-len(t):], t)
}

func (s shape) isSquare() bool { return len(s) == 2 && s[0] == s[1] }

// mirror returns the entry of a square matrix that lies across the diagonal.
func (s shape) mirror(entry int) int { return entry%s[0]*s[0] + entry/s[0] }

func (s shape) String() string { return "(" + list(s, ", ") + ")" }

// index returns the position of an entry, as in [2,3], or nothing for a scalar.
func (s shape) index(entry int) string {
	switch len(s) {
	case 0:
		return ""
	case 1:
		return "[" + strconv.Itoa(entry) + "]"
	}
	return "[" + list([]int{entry / s[1], entry % s[1]}, ",") + "]"
}

func list(numbers []int, separator string) string {
	words := make([]string, len(numbers))
	for k, number := range numbers {
		words[k] = strconv.Itoa(number)
	}
	return strings.Join(words, separator)
}

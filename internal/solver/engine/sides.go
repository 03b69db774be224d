package engine

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// An entry is a variable or a row; entries are numbered in that order.
// Its kind says which sides it has.
type kind uint8

const (
	hasLower kind = 1 << iota
	hasUpper
	isEquality
)

func kindOf(lower, upper float64) (k kind) {
	if lower == upper {
		return isEquality
	}
	if lower > -problem.Infinity {
		k |= hasLower
	}
	if upper < problem.Infinity {
		k |= hasUpper
	}
	return k
}

// The groups of sides, in the order in which they are stored.
const (
	rowsOfA   = iota
	equalRows // of G
	fixedVariables
	lowerRows
	lowerVariables
	upperRows
	upperVariables
	groupCount
)

var variableGroups = [...]int{fixedVariables, lowerVariables, upperVariables}

// boundGroups are the inequalities on variables.
var boundGroups = [...]int{lowerVariables, upperVariables}

// sides maps between vectors on the entries and vectors on the sides.
type sides struct {
	lanewise
	n, m       int // variables and rows
	classified int // what n was when the sides were found
	kinds      []kind
	entry      []int32 // of each side
	start      [groupCount + 1]int
}

func (s *sides) count() int   { return len(s.entry) }
func (s *sides) entries() int { return s.n + s.m }

// copySides makes s a copy of other sides.
func (s *sides) copySides(from *sides) {
	kinds, entry := s.kinds, s.entry
	*s = *from
	s.kinds, s.entry = slices.Replace(kinds, 0, len(kinds), from.kinds...), slices.Replace(entry, 0, len(entry), from.entry...)
}

// variables and rows return the two parts of a vector on the entries.
func (s *sides) variables(v []float64) []float64 { return v[:s.n*s.width] }
func (s *sides) rows(v []float64) []float64      { return v[s.n*s.width:] }

// equalities and inequalities return the two parts of a vector on the sides.
func (s *sides) equalities(v []float64) []float64   { return v[:s.start[lowerRows]*s.width] }
func (s *sides) inequalities(v []float64) []float64 { return v[s.start[lowerRows]*s.width:] }

// limits holds a value for the lower and for the upper side of each entry.
type limits struct{ lower, upper []float64 }

// fits reports whether one lane of some limits gives the sides that s has, on a range of entries.
func (s *sides) fits(l limits, from, to, lane int) bool {
	for e := from; e < to; e++ {
		if at := e*s.width + lane; kindOf(l.lower[at], l.upper[at]) != s.kinds[e] {
			return false
		}
	}
	return true
}

// classify finds the sides from the first lane of the limits. The first rows are the equalities of A.
func (s *sides) classify(l limits, equalities int) {
	n, entries := s.n, s.entries()
	if len(s.kinds) == entries && s.classified == n && s.start[equalRows] == equalities && s.fits(l, 0, entries, 0) {
		return
	}
	s.kinds, s.entry, s.classified = slices.Grow(s.kinds[:0], entries), slices.Grow(s.entry[:0], entries), n
	for at := 0; at < len(l.lower); at += s.width {
		s.kinds = append(s.kinds, kindOf(l.lower[at], l.upper[at]))
	}
	group := equalRows
	s.start[group] = equalities // the rows of A are the first equalities to be found
	for _, wanted := range [...]kind{isEquality, hasLower, hasUpper} {
		for _, span := range [...][2]int{{n, entries}, {0, n}} {
			for e := span[0]; e < span[1]; e++ {
				if s.kinds[e]&wanted != 0 {
					s.entry = append(s.entry, int32(e))
				}
			}
			group++
			s.start[group] = len(s.entry)
		}
	}
}

func sign(group int) float64 {
	if group == lowerVariables || group == lowerRows {
		return -1
	}
	return 1
}

// isStandardForm reports whether the constraints are Ax = b and x ≥ l.
func (s *sides) isStandardForm() bool {
	return s.m == s.start[equalRows] && s.start[upperRows]-s.start[lowerVariables] == s.n && s.count() == s.entries()
}

// isInequalityForm reports whether they are Ax = b and Gx ≤ h. The sides are then the rows.
func (s *sides) isInequalityForm() bool {
	return s.count() == s.m && s.start[equalRows]+s.start[upperVariables]-s.start[upperRows] == s.m
}

// signOf returns −1 for a lower side, and 1 for any other.
func (s *sides) signOf(side int) float64 {
	return 1 - 2*indicator(s.start[lowerRows] <= side && side < s.start[upperRows])
}

// group returns the part of a vector on the sides that belongs to a group.
func (s *sides) group(group int, v []float64) []float64 {
	return v[s.start[group]*s.width : s.start[group+1]*s.width]
}

// A signing says whether lower sides are negated on the way.
type signing bool

const signed, unsigned signing = true, false

func (s signing) of(group int) float64 {
	if s == signed {
		return sign(group)
	}
	return 1
}

// gather gives each side the value of its entry.
func (s *sides) gather(onSides, onEntries []float64, signs signing) {
	s.gatherGroups(onSides, onEntries, 0, groupCount, signs)
}

func (s *sides) gatherGroups(onSides, onEntries []float64, from, to int, signs signing) {
	for g := from; g < to; g++ {
		if first, end := s.start[g], s.start[g+1]; first < end {
			dense.Gather(onSides[first*s.width:], onEntries, s.entry[first:end], signs.of(g), s.width)
		}
	}
}

// gatherLimits gives each side its own one of two values, and an equality the upper one.
func (s *sides) gatherLimits(onSides []float64, l limits, signs signing) {
	s.gatherGroups(onSides, l.upper, rowsOfA, lowerRows, signs)
	s.gatherGroups(onSides, l.lower, lowerRows, upperRows, signs)
	s.gatherGroups(onSides, l.upper, upperRows, groupCount, signs)
}

// scatter is the transpose of a signed gather: it gives each entry the sum over its sides.
func (s *sides) scatter(onEntries, onSides []float64) {
	clear(onEntries)
	s.addGroups(onEntries, onSides, 0, groupCount, signed)
}

func (s *sides) addGroups(onEntries, onSides []float64, from, to int, signs signing) {
	for g := from; g < to; g++ {
		if first, end := s.start[g], s.start[g+1]; first < end {
			dense.ScatterAdd(onEntries, onSides[first*s.width:], s.entry[first:end], signs.of(g), s.width)
		}
	}
}

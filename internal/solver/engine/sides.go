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

// sides maps between vectors on the entries and vectors on the sides.
type sides struct {
	variables int
	kinds     []kind
	entry     []int32 // of each side
	start     [groupCount + 1]int
}

func (s *sides) count() int      { return len(s.entry) }
func (s *sides) equalities() int { return s.start[lowerRows] }

// fits reports whether one lane of these limits gives the sides that s has.
func (s *sides) fits(lower, upper []float64, from, to, lane, width int) bool {
	for e := from; e < to; e++ {
		if at := e*width + lane; kindOf(lower[at], upper[at]) != s.kinds[e] {
			return false
		}
	}
	return true
}

// classify finds the sides from the first lane of the limits. The first n
// entries are variables, and the next equalities are the rows of A.
func (s *sides) classify(lower, upper []float64, n, equalities, width int) {
	entries := len(lower) / width
	if len(s.kinds) == entries && s.variables == n && s.start[equalRows] == equalities && s.fits(lower, upper, 0, entries, 0, width) {
		return
	}
	s.kinds, s.entry, s.variables = slices.Grow(s.kinds[:0], entries), slices.Grow(s.entry[:0], entries), n
	for at := 0; at < len(lower); at += width {
		s.kinds = append(s.kinds, kindOf(lower[at], upper[at]))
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

// group returns the entries of a group and its part of a vector on the sides.
func (in *Instance) group(group int, v []float64) (entries []int32, part []float64) {
	from, to := in.sides.start[group], in.sides.start[group+1]
	return in.sides.entry[from:to], v[from*in.width : to*in.width]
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
func (in *Instance) gather(onSides, onEntries []float64, signs signing) {
	in.gatherGroups(onSides, onEntries, 0, groupCount, signs)
}

func (in *Instance) gatherGroups(onSides, onEntries []float64, from, to int, signs signing) {
	for g := from; g < to; g++ {
		if first, end := in.sides.start[g], in.sides.start[g+1]; first < end {
			dense.Gather(onSides[first*in.width:], onEntries, in.sides.entry[first:end], signs.of(g), in.width)
		}
	}
}

// scatter is the transpose of a signed gather: it gives each entry the sum over its sides.
func (in *Instance) scatter(onEntries, onSides []float64) {
	clear(onEntries)
	in.addGroups(onEntries, onSides, 0, groupCount, signed)
}

func (in *Instance) addGroups(onEntries, onSides []float64, from, to int, signs signing) {
	for g := from; g < to; g++ {
		if first, end := in.sides.start[g], in.sides.start[g+1]; first < end {
			dense.ScatterAdd(onEntries, onSides[first*in.width:], in.sides.entry[first:end], signs.of(g), in.width)
		}
	}
}

// join fills a vector on the sides from a value for the lower and the upper
// side of each entry. An equality acts as the side that its multiplier z
// presses on, and as the lower one at z = 0.
func (s *Solver) join(onSides, lower, upper, z []float64) {
	s.gatherGroups(onSides, upper, rowsOfA, lowerRows, unsigned)
	s.gatherGroups(onSides, lower, lowerRows, upperRows, unsigned)
	s.gatherGroups(onSides, upper, upperRows, groupCount, unsigned)
	asLower := s.products
	s.gatherGroups(asLower, lower, rowsOfA, lowerRows, unsigned)
	for at := range s.equalities(onSides) {
		if !(z[at] > 0) {
			onSides[at] = -asLower[at]
		}
	}
}

// split is the transpose of join. The results are in scratch space.
func (s *Solver) split(onSides, z []float64) (lower, upper []float64) {
	lower, upper, part := s.onEntry, s.reduced, s.products
	clear(lower)
	clear(upper)
	s.addGroups(lower, onSides, lowerRows, upperRows, unsigned)
	s.addGroups(upper, onSides, upperRows, groupCount, unsigned)
	dense.Where(s.equalities(part), z, onSides)
	s.addGroups(upper, part, rowsOfA, lowerRows, unsigned)
	dense.Sub(s.equalities(part), part, onSides)
	s.addGroups(lower, part, rowsOfA, lowerRows, unsigned)
	return lower, upper
}

package conic

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// kind says which sides an entry has.
type kind uint8

const (
	hasLower kind = 1 << iota
	hasUpper
	isEqual
	inCone
)

// sides lists the rows of F: the equalities, the inequalities on one variable, the other inequalities, the cones.
type sides struct {
	kinds []kind
	gives []float64 // of each entry

	entry []int32   // of each side
	sign  []float64 // −1 for a lower limit
	// The sides of each entry, or −1. That of an equality or in a cone counts as upper.
	lowerSide, upperSide []int32

	equalities, singles, linear int            // where each group ends
	curved                      []problem.Cone // with their rows counted in F
}

// classify finds the kinds and gives of an instance's entries, and reports whether they are those it had.
func (s *sides) classify(in *Instance) (same bool) {
	same = len(s.kinds) == len(in.lower)
	s.kinds, s.gives = resize(s.kinds, len(in.lower)), resize(s.gives, len(in.lower))
	cones, first := in.cones, len(in.cost)+in.equalities
	for e, lower := range in.lower {
		if len(cones) > 0 && e-first == cones[0].Row+cones[0].Rows() {
			cones = cones[1:]
		}
		var k kind
		switch upper := in.upper[e]; {
		case len(cones) > 0 && e-first >= cones[0].Row && cones[0].Size > 1: // a cone of one row is a half-line
			k = inCone
		case lower == upper:
			k = isEqual
		default:
			if !math.IsInf(lower, 0) {
				k |= hasLower
			}
			if !math.IsInf(upper, 0) {
				k |= hasUpper
			}
		}
		give := in.give(e)
		same = same && s.kinds[e] == k && s.gives[e] == give
		s.kinds[e], s.gives[e] = k, give
	}
	return same
}

// list numbers the sides, given how many variables each entry has.
func (s *sides) list(in *Instance, counts []int32) {
	s.entry, s.sign = s.entry[:0], s.sign[:0]
	s.lowerSide, s.upperSide = resize(s.lowerSide, len(s.kinds)), resize(s.upperSide, len(s.kinds))
	for e := range s.kinds {
		s.lowerSide[e], s.upperSide[e] = -1, -1
	}
	add := func(e int, sign float64, sides []int32) {
		sides[e], s.entry, s.sign = int32(len(s.entry)), append(s.entry, int32(e)), append(s.sign, sign)
	}
	for e, k := range s.kinds {
		if k == isEqual {
			add(e, 1, s.upperSide)
		}
	}
	s.equalities = len(s.entry)
	for _, single := range [...]bool{true, false} {
		s.singles = len(s.entry)
		for e, k := range s.kinds {
			if single != (counts[e] == 1 && s.gives[e] == 0) {
				continue
			}
			if k&hasLower != 0 {
				add(e, -1, s.lowerSide)
			}
			if k&hasUpper != 0 {
				add(e, 1, s.upperSide)
			}
		}
	}
	s.linear, s.curved = len(s.entry), slices.Grow(s.curved[:0], len(in.cones))
	for _, c := range in.cones {
		if c.Size == 1 {
			continue
		}
		s.curved = append(s.curved, problem.Cone{Kind: c.Kind, Row: len(s.entry), Size: c.Size})
		for i := range c.Rows() {
			add(len(in.cost)+in.equalities+c.Row+i, 1, s.upperSide)
		}
	}
}

// net leaves at most one of an entry's two multipliers positive, and keeps their difference.
func (s *sides) net(z []float64) {
	for e, lower := range s.lowerSide {
		if upper := s.upperSide[e]; lower >= 0 && upper >= 0 {
			z[lower], z[upper] = max(0, z[lower]-z[upper]), max(0, z[upper]-z[lower])
		}
	}
}

// spread raises each of v, which is a magnitude, to the largest in its cone: a cone's arithmetic mixes its rows.
func (s *sides) spread(v []float64) {
	for _, c := range s.curved {
		rows := v[c.Row:][:c.Rows()]
		most := slices.Max(rows)
		for i := range rows {
			rows[i] = most
		}
	}
}

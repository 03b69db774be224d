package conic

import (
	"context"
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// A boost is worth another solve from usefulBoost on, or from neededBoost on if the point is exact.
	usefulBoost, neededBoost = 16, 512
	// Beyond mostBoost the caller's two rows of a gradient keep fewer than five digits of their sum or difference.
	mostBoost = 1 << 17
	// balanceTries bounds those solves. Each finds at most the 3e7 that rounding lets it see.
	balanceTries = 3
)

// solveBalanced solves again for as long as the last run shows a rotated cone to be lopsided. It keeps the best result.
func (s *Solver) solveBalanced(ctx context.Context, analyses *kkt.Analyses, end ending) (_ ending, err error) {
	in, tolerance := s.in, s.in.settings.Tolerance
	isBest, keptEnd, keptError := true, end, s.bestError
	for try := 0; try < balanceTries && err == nil && (end == reached || end == stalled) && s.findBoosts(); try++ {
		if isBest {
			s.kept.set(&in.result)
			keptEnd, keptError = end, s.bestError
		}
		in.boosts, in.exact, s.bestError = append(in.boosts[:0], s.wanted...), false, math.Inf(1)
		if err = s.attach(ctx, in, analyses); err == nil {
			end, err = s.solveBothWays(ctx)
		}
		isBest = err == nil && (end == refuted || in.exact || !s.kept.exact && s.bestError <= max(keptError, tolerance))
		if !isBest && keptError <= tolerance {
			break
		}
	}
	if isBest {
		return end, nil
	}
	if end != exhausted || keptError <= tolerance {
		end = keptEnd
	}
	in.revert(&s.kept)
	s.bestError, err = keptError, problem.First(err, s.attach(context.WithoutCancel(ctx), in, analyses))
	s.findSlackSize(in.solution.s)
	return end, err
}

// findBoosts reports whether the last run asks for any, and lists them with the instance's as wanted.
func (s *Solver) findBoosts() (found bool) {
	pt, least := &s.point, float64(usefulBoost)
	if s.bestError <= s.in.settings.Tolerance {
		pt = &s.in.solution
	}
	if s.in.exact {
		least = neededBoost
	}
	s.wanted = append(s.wanted[:0], s.in.boosts...)
	for i, c := range s.curved {
		// A soft cone's violation is measured in the caller's rows.
		if c.Kind != problem.SecondOrder || s.gives[s.entry[c.Row]] > 0 {
			continue
		}
		b := &s.cones.curved[i]
		lead, factor := lopsided(b.of(pt.s), s.primalUnit)
		if k, ofZ := lopsided(b.of(pt.z), s.dualUnit); math.Abs(ofZ) > math.Abs(factor) {
			lead, factor = k, -ofZ
		}
		if math.Abs(factor) >= least && s.isRotated(c.Row, c.Row+lead) {
			power := math.Copysign(math.Round(math.Log2(math.Abs(factor))), factor)
			head := int(s.entry[c.Row]) - s.given
			s.wanted, found = withBoost(s.wanted, boost{head, head + lead, math.Exp2(power)}), true
		}
	}
	return found
}

// lopsided returns the row k that v leans on, and the factor, with the sign of vₖ, that would bring
// v₀ + |vₖ| down to v₀ − |vₖ|, but not below the unit: a v that is lopsided by a zero is well as it is.
func lopsided(v []float64, unit float64) (k int, factor float64) {
	k = cone.Leading(v)
	large := v[0] + math.Abs(v[k])
	if !(large > usefulBoost*unit) {
		return k, 0
	}
	small := max(v[0]-math.Abs(v[k]), rounding*large)
	return k, math.Copysign(min(math.Sqrt(large/small), large/unit), v[k])
}

// isRotated reports whether two sides are a sum and a difference: one has all of some variable, or both are constant.
// A boost would spoil the rows of any other cone.
func (f *form) isRotated(head, lead int) bool {
	columns, values := f.f.Row(head)
	others, otherValues := f.f.Row(lead)
	for p, j := range columns {
		if q, ok := slices.BinarySearch(others, j); ok && math.Abs(values[p]) == math.Abs(otherValues[q]) {
			return true
		}
	}
	return len(columns)+len(others) == 0
}

// withBoost adds one to a list, in which a cone has only one.
func withBoost(boosts []boost, b boost) []boost {
	k, found := slices.BinarySearchFunc(boosts, b.head, func(b boost, head int) int { return b.head - head })
	if !found {
		return slices.Insert(boosts, k, b)
	}
	if boosts[k].lead == b.lead {
		b.factor *= boosts[k].factor
	}
	boosts[k] = b
	return boosts
}

// hasVastBoost reports whether a boost exceeds mostBoost.
func (r *result) hasVastBoost() bool {
	return slices.ContainsFunc(r.boosts, func(b boost) bool { return max(b.factor, 1/b.factor) > mostBoost })
}

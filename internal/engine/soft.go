package engine

import "github.com/optlayer/optlayer/internal/dense"

// A soft side may be violated by v at the cost v²/2g, where g is its give. At
// the optimum v = g·z, so the side reads Fx + s − g∘z = b and v needs no
// variable of its own: g joins Θ in the Newton system.

// soften gives every row the give 1/penalty. Bounds on variables stay hard.
func (s *Solver) soften(penalty float64) {
	if s.isSoft = penalty > 0; !s.isSoft {
		return
	}
	give := dense.Splat(1 / penalty)
	clear(s.variables(s.onEntry))
	dense.Fill(s.rows(s.onEntry), &give)
	s.give = dense.Resize(s.give, len(s.slack))
	s.gather(s.give, s.onEntry, unsigned)
}

// addViolation adds g∘z to v.
func (s *Solver) addViolation(v []float64) {
	if s.isSoft {
		dense.MulAdd(v, s.give, s.point.z, v)
	}
}

// penalty returns the cost of the violations, ½Σg·z².
func (s *Solver) penalty() (cost scalar) {
	if s.isSoft {
		cost = s.times(0.5, s.total(dense.WeightedDot(s.give, s.point.z, s.point.z)))
	}
	return cost
}

package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

// A soft side may be violated by v at the cost v²/2g, where g is its give. At
// the optimum v = g·z, so the side reads Fx + s − g∘z = b and v needs no
// variable of its own: g joins Θ in the Newton system.
type softness struct {
	isSoft  bool
	allSoft bool      // if so, no row can be contradicted
	give    []float64 // on the sides, if isSoft
	d       []float64 // the caller's D, on the rows of A; empty if there is none
}

// loadD keeps the least-squares weights.
func (in *Instance) loadD(d *inLanes) {
	in.d = in.d[:0]
	for _, given := range d {
		if len(given) > 0 {
			in.d = dense.Resize(in.d, len(given)*in.width)
			dense.Interleave(in.d, d[:in.width], 0)
			return
		}
	}
}

// soften gives every row the give 1/penalty, and a row of A its D² besides. Bounds on variables stay hard.
func (s *Solver) soften(penalty float64) {
	s.allSoft = penalty > 0
	if s.isSoft = s.allSoft || len(s.d) > 0; !s.isSoft {
		return
	}
	clear(s.onEntry)
	rows := s.rows(s.onEntry)
	if s.allSoft {
		give := dense.Splat(1 / penalty)
		dense.Fill(rows, &give)
	}
	dense.MulAdd(rows[:len(s.d)], s.d, s.d, rows)
	s.give = dense.Resize(s.give, len(s.slack))
	s.gather(s.give, s.onEntry, unsigned)
}

// dropSoft zeroes the multipliers of soft rows, which prove nothing.
func (s *Solver) dropSoft(y []float64) {
	for i, d := range s.d {
		y[i] *= indicator(d == 0)
	}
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

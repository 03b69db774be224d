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

// load keeps the least-squares weights.
func (s *softness) load(d *inLanes, width int) {
	s.d = s.d[:0]
	for _, given := range d {
		if len(given) > 0 {
			s.d = dense.Resize(s.d, len(given)*width)
			dense.Interleave(s.d, d[:width], 0)
			return
		}
	}
}

// soften gives every row the give 1/penalty, and a row of A its D² besides. Bounds on variables stay hard.
func (p *program) soften(penalty float64) {
	p.allSoft = penalty > 0
	if p.isSoft = p.allSoft || len(p.d) > 0; !p.isSoft {
		return
	}
	tmp := p.borrow()
	defer tmp.release()
	give := tmp.onEntries()
	clear(give)
	rows := p.rows(give)
	if p.allSoft {
		inverse := dense.Splat(1 / penalty)
		dense.Fill(rows, &inverse)
	}
	dense.MulAdd(rows[:len(p.d)], p.d, p.d, rows)
	p.give = dense.Resize(p.give, len(p.data.z))
	p.gather(p.give, give, unsigned)
}

// dropSoft zeroes the multipliers of soft rows, which prove nothing.
func (s *softness) dropSoft(y []float64) {
	for i, d := range s.d {
		y[i] *= indicator(d == 0)
	}
}

// addViolation adds g∘z to v.
func (s *softness) addViolation(v, z []float64) {
	if s.isSoft {
		dense.MulAdd(v, s.give, z, v)
	}
}

// penalty returns the cost of the violations, ½Σg·z².
func (p *program) penalty(z []float64) (cost scalar) {
	if p.isSoft {
		cost = p.times(0.5, p.total(dense.WeightedDot(p.give, z, z)))
	}
	return cost
}

package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// statement is the vectors of a program at width 1, in a form that does not depend on its sides.
type statement struct {
	limits
	gain     []float64 // −c
	constant float64
}

// state borrows the statement of p.
func (p *program) state(tmp loan) statement {
	st := statement{limits{tmp.onEntries(), tmp.onEntries()}, tmp.onVariables(), p.constant[0]}
	below, above := dense.Splat(math.Inf(-1)), dense.Splat(math.Inf(1))
	dense.Fill(st.lower, &below)
	dense.Fill(st.upper, &above)
	copy(st.gain, p.data.x)
	for side, e := range p.entry {
		if side < p.start[upperRows] {
			st.lower[e] = p.signOf(side) * p.data.z[side]
		}
		if p.signOf(side) > 0 {
			st.upper[e] = p.data.z[side]
		}
	}
	return st
}

// pin makes an equality of the upper side of an entry if the pressure on it is positive, else of its lower side.
func (l limits) pin(entry int, pressure float64) {
	if pressure > 0 {
		l.lower[entry] = l.upper[entry]
	} else {
		l.upper[entry] = l.lower[entry]
	}
}

// restate gives the instance other limits and costs, and takes away its status. Of its point, x stays.
func (s *Solver) restate(st statement) {
	p := &s.program
	tmp := p.borrow()
	defer tmp.release()
	x := tmp.onVariables()
	copy(x, s.point.x)
	p.classify(st.limits, p.matrices.Equalities)
	s.layOut()
	s.attach(s.Instance)
	copy(s.point.x, x)
	clear(s.point.z)
	copy(p.data.x, st.gain)
	p.constant = dense.Splat(st.constant)
	p.gatherLimits(p.data.z, st.limits, signed)
	p.hold(st.limits)
	p.forgetTreatment()
	p.soften(s.settings.Penalty)
	p.findUnits()
	s.outcomes[0] = outcome{iterations: s.outcomes[0].iterations}
}

func (p *program) forgetTreatment() {
	p.pull, p.masking.gain, p.masking.z = p.pull[:0], p.masking.gain[:0], p.masking.z[:0]
}

package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Load makes in the given problems, which have been checked and whose matrices
// are m. There is one problem for each lane. The first decides which bounds are
// finite; a lane that disagrees gets no status from Solve.
func (s *Solver) Load(in *Instance, m *kkt.Matrices, problems []problem.Problem, smoothing float64) {
	p := &in.program
	p.matrices, p.n, p.m, p.width, p.scratch = m, m.N, m.M, m.Width, &s.scratch
	var costs, d inLanes
	var lower, upper entryBlocks
	for k := range problems {
		given := &problems[k]
		costs[k], d[k], p.constant[k] = given.C, given.D, given.Constant
		lower.variables[k], lower.equalities[k], lower.inequalities[k] = given.L, given.B, given.HLower
		upper.variables[k], upper.equalities[k], upper.inequalities[k] = given.U, given.B, given.H
	}
	tmp := p.borrow()
	defer tmp.release()
	l := limits{tmp.onEntries(), tmp.onEntries()}
	p.interleave(l.lower, &lower, math.Inf(-1))
	p.interleave(l.upper, &upper, math.Inf(1))
	p.forgetTreatment()
	p.softness.load(&d, p.width)
	p.separable.load(problems[0].Separable, limits{p.variables(l.lower), p.variables(l.upper)})
	if smoothing > 0 {
		p.freeEmptyRows(l)
	}
	p.classify(l, m.Equalities)
	in.layOut()
	in.point.phi.reset(p)
	in.newton.system, in.newton.curve = m.System(in.newton.system), in.point.phi.curve
	s.attach(in)

	s.admitted = one
	p.admit(&s.admitted, l, &lower.variables, &upper.variables, 0, m.N)
	p.admit(&s.admitted, l, &lower.inequalities, &upper.inequalities, m.N+m.Equalities, p.entries())
	dense.Interleave(p.data.x, costs[:p.width], 0)
	dense.Neg(p.data.x, p.data.x)
	p.gatherLimits(p.data.z, l, signed)
	p.findUnits()
	if p.width > 1 {
		s.admitted = p.perLane(func(k int) float64 {
			return s.admitted[k] * indicator(p.costSize[k] <= p.farCost(k))
		})
	}
}

// freeEmptyRows removes from l the limit of a row that reads 0 ≤ 0, as padding does.
// It constrains nothing, but with no slack it would leave no central path.
func (p *program) freeEmptyRows(l limits) {
	for _, i := range p.matrices.EmptyRows {
		first := (p.n + int(i)) * p.width
		for at := first; at < first+p.width; at++ {
			if l.lower[at] == 0 && l.upper[at] > 0 {
				l.lower[at] = math.Inf(-1)
			} else if l.upper[at] == 0 && l.lower[at] < 0 {
				l.upper[at] = math.Inf(1)
			}
		}
	}
}

// admit clears the lanes whose limits on a range of entries, which come from
// the given blocks, make other sides than the first lane's.
func (s *sides) admit(admitted *scalar, l limits, lower, upper *inLanes, from, to int) {
	if lower.isShared(s.width) && upper.isShared(s.width) {
		return
	}
	for lane := 1; lane < s.width; lane++ {
		if !s.fits(l, from, to, lane) {
			admitted[lane] = 0
		}
	}
}

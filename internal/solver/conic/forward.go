package conic

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Forward returns the change in the outputs of an optimal instance along a change in
// its data, from K[dx; dz] = [−dQ·x − dc − dFᵀz; db − dF·x]. The tangent's blocks are absent or of the right size.
func (s *Solver) Forward(ctx context.Context, in *Instance, analyses *kkt.Analyses, tangent *problem.Problem) (out problem.Outputs, err error) {
	if err := s.linearise(ctx, in, analyses); err != nil {
		return out, err
	}
	rhs, d, at := &s.linearised.rhs, &s.linearised.answer, &s.trial.stacked
	s.restore(at.x, in.solution.x)
	s.export(at.z, in.solution.z)
	out.Objective = s.loadTangent(rhs, tangent, at)
	for k := range s.equalities {
		out.Objective += s.maskOn(k) * rhs.z[k]
	}
	s.convert(rhs)
	if in.converged, err = s.solveLinearised(ctx); err != nil {
		return out, err
	}
	if in.settings.Smoothing > 0 {
		out.Objective += dot(s.residuals.gradient, d.x) + dot(s.c, d.x)
	} else {
		out.Objective -= dot(in.solution.z, rhs.z)
	}
	out.X = make([]float64, s.given)
	dense.Mul(out.X, d.x, s.unit.x)
	var m problem.Solution
	s.writeMultipliers(&m, d.z, in.solution.z)
	out.Y, out.Z, out.ZL, out.ZU = m.Y, m.Z, m.ZL, m.ZU
	return out, nil
}

// loadTangent sets rhs, and returns the change in the objective at a fixed x. All is in the caller's units.
func (p *program) loadTangent(rhs *stacked, t *problem.Problem, pt *stacked) (direct float64) {
	clear(rhs.x)
	direct = t.Constant
	for j, dc := range t.C {
		rhs.x[j], direct = -dc, direct+dc*pt.x[j]
	}
	problem.EachEntry(t.Q, func(i, j int, dq float64) {
		rhs.x[i] -= dq / 2 * pt.x[j]
		rhs.x[j] -= dq / 2 * pt.x[i]
		direct += dq / 2 * pt.x[i] * pt.x[j]
	})
	for k := range p.entry {
		rhs.z[k] = p.sign[k] * p.limitOf(t, k, pt.z[k])
	}
	moveRow := func(e, j int, change float64) {
		for _, k := range [...]int32{p.lowerSide[e], p.upperSide[e]} {
			if k >= 0 {
				rhs.x[j] -= p.sign[k] * change * pt.z[k]
				rhs.z[k] -= p.sign[k] * change * pt.x[j]
			}
		}
	}
	problem.EachEntry(t.A, func(i, j int, v float64) { moveRow(p.given+i, j, v) })
	problem.EachEntry(t.G, func(i, j int, v float64) { moveRow(p.given+p.in.equalities+i, j, v) })
	for i, dd := range t.D {
		k, give := p.upperSide[p.given+i], 2*at(p.in.d, i)*dd
		rhs.z[k], direct = rhs.z[k]+give*pt.z[k], direct+give*pt.z[k]*pt.z[k]/2
	}
	return direct
}

// limitOf returns the limit of side k, whose multiplier is z, among the blocks of t.
func (p *program) limitOf(t *problem.Problem, k int, z float64) float64 {
	switch e, isUpper := int(p.entry[k]), p.presses(k, z); {
	case e >= p.given && isUpper:
		return p.ofRow(e, t.B, t.H)
	case e >= p.given:
		return p.ofRow(e, t.B, t.HLower)
	case isUpper && !p.in.domainUpper[e]:
		return at(t.U, e)
	case !isUpper && !p.in.domainLower[e]:
		return at(t.L, e)
	}
	return 0
}

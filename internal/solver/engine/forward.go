package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Forward returns the change in the outputs of an optimal instance of width 1
// along a change in its data. The tangent's blocks are absent or of the right size.
func (s *Solver) Forward(ctx context.Context, in *Instance, tangent *problem.Problem) (problem.Outputs, error) {
	l, err := s.linearise(ctx, in)
	if err != nil {
		return problem.Outputs{}, err
	}
	p, pt := &in.program, &in.point
	tmp := p.borrow()
	defer tmp.release()
	rhs, d := tmp.stack(), tmp.stack()
	direct := p.loadTangent(rhs, tangent, pt.stacked)
	envelope := direct - p.dot(pt.z, rhs.z)[0]
	failed, err := l.solve(ctx, d, rhs)
	if err != nil {
		return problem.Outputs{}, err
	}
	in.converged = p.without(p.complement(failed), l.adrift)
	out := problem.Outputs{Objective: envelope}
	if l.settleActive(d, rhs); l.interior {
		out.Objective = direct + p.dot(pt.objectiveGradient(p, tmp).all, d.all)[0] - p.dot(p.masking.z, rhs.z)[0]
	}
	out.X = append(out.X, d.x...)
	var multipliers problem.Solution
	p.readMultipliers([]*problem.Solution{&multipliers}, d.z, pt.z)
	out.Y, out.Z, out.ZL, out.ZU = multipliers.Y, multipliers.Z, multipliers.ZL, multipliers.ZU
	return out, nil
}

// loadTangent sets rhs, and returns the change in the objective at a fixed x.
func (p *program) loadTangent(rhs stacked, t *problem.Problem, at stacked) (direct float64) {
	n, equalities := p.n, p.matrices.Equalities
	x, force := at.x, rhs.x
	clear(force)
	direct = t.Constant
	for j, dc := range t.C {
		force[j] -= dc
		direct += dc * x[j]
	}
	problem.EachEntry(t.Q, func(i, j int, dq float64) {
		force[i] -= dq / 2 * x[j]
		force[j] -= dq / 2 * x[i]
		direct += dq / 2 * x[i] * x[j]
	})

	tmp := p.borrow()
	defer tmp.release()
	if len(p.pull) > 0 && len(t.C) > 0 {
		change := p.dot(t.C, p.pullSlope)
		dense.AddScaled(force, force, &change, p.mulFT(tmp, p.pull))
	}
	l, net := limits{tmp.onEntries(), tmp.onEntries()}, tmp.onEntries()
	p.interleave(l.lower, &entryBlocks{inLanes{t.L}, inLanes{t.B}, inLanes{t.HLower}}, 0)
	p.interleave(l.upper, &entryBlocks{inLanes{t.U}, inLanes{t.B}, inLanes{t.H}}, 0)
	p.ownLimits(l)
	p.netMultipliers(net, at.z)
	moveRow := func(e, j int, dc float64) {
		force[j] -= dc * net[e]
		l.lower[e] -= dc * x[j]
		l.upper[e] -= dc * x[j]
	}
	problem.EachEntry(t.A, func(i, j int, da float64) { moveRow(n+i, j, da) })
	problem.EachEntry(t.G, func(i, j int, dg float64) { moveRow(n+equalities+i, j, dg) })
	for i, dd := range t.D[:min(len(t.D), len(p.d))] {
		y, give := net[n+i], 2*p.d[i]*dd
		l.lower[n+i] += give * y
		l.upper[n+i] += give * y
		direct += give * y * y / 2
	}
	dense.Neg(l.lower, l.lower)
	p.join(rhs.z, l, at.z)
	return direct
}

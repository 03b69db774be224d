package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// derivativeGoal is the relative residual to which a derivative is solved.
	derivativeGoal = 1e-10
	// pathRegularisation is ρ and δ at a smoothed solution, where Θ keeps the
	// system away from singularity unless rows are redundant.
	pathRegularisation = 1e-10
	// purges bounds the passes that take a right-hand side into the system's range.
	purges = 4
)

// lighterRegularisations tell an ill-conditioned system from a singular one.
var lighterRegularisations = [...]float64{1e-10, 1e-13}

// linearised is the optimality conditions of an instance, linearised at its solution.
type linearised struct {
	newton    *newton
	point     *point
	orthant   *orthant
	interior  bool   // whether Θ is s/z, not that of the active set
	optimal   scalar // the lanes that have a derivative
	tolerance float64
}

// linearise attaches an instance, to differentiate it.
func (s *Solver) linearise(in *Instance) linearised {
	s.attach(in)
	return linearised{
		newton: &in.newton, point: &in.point, orthant: &s.stepper.orthant, interior: in.staysInterior(),
		optimal: in.lanesWhere(func(o *outcome) bool { return o.status == problem.Optimal }), tolerance: in.settings.Tolerance,
	}
}

// factor makes sure that the factor is that of the solution. Polishing has usually left it behind.
func (l *linearised) factor(ctx context.Context) (err error) {
	k := l.newton
	if k.fitsSolution {
		return nil
	}
	if l.interior {
		l.orthant.linearise(k.theta, l.point)
		regularisation := pathRegularisation
		if k.isInexact() {
			regularisation = inexactRegularisation(l.tolerance)
		}
		k.regularise(regularisation, regularisation)
		err = k.factor(ctx)
	} else {
		err = k.factorActive(ctx, l.point.active)
	}
	k.fitsSolution = err == nil
	return err
}

// solve solves the conditions for d. It returns the lanes in which they have no
// solution; those get the least-squares solution of least norm, and rhs is
// changed to what that solves.
func (l *linearised) solve(ctx context.Context, d, rhs stacked) (inconsistent scalar, err error) {
	k := l.newton
	if err := l.factor(ctx); err != nil {
		return inconsistent, err
	}
	k.aim(ctx, 0)
	k.weighResiduals()
	inconsistent = l.solveInLanes(d, rhs, l.optimal)
	if k.isInexact() {
		// Its solve cannot tell singular from slow, so the regularised solution stands.
		return scalar{}, ctx.Err()
	}
	for _, regularisation := range lighterRegularisations {
		if none(inconsistent) {
			return inconsistent, nil
		}
		k.regularise(regularisation, regularisation)
		if err := k.factor(ctx); err != nil {
			return inconsistent, err
		}
		inconsistent = l.solveInLanes(d, rhs, inconsistent)
	}
	if none(inconsistent) {
		return inconsistent, nil
	}
	if err := l.factor(ctx); err != nil {
		return inconsistent, err
	}
	// What refinement cannot remove lies outside the range. Without it the
	// regularised solve has nothing to blow up.
	tmp := k.program.borrow()
	defer tmp.release()
	pending, reached := inconsistent, tmp.stack()
	for range purges {
		if pending = l.solveInLanes(d, rhs, pending); none(pending) {
			break
		}
		k.multiply(reached, d)
		dense.Blend(rhs.all, &pending, reached.all)
	}
	return inconsistent, nil
}

// solveInLanes solves for the given lanes of d, and returns those that failed.
func (l *linearised) solveInLanes(d, rhs stacked, lanes scalar) scalar {
	k, p := l.newton, l.newton.program
	tmp := p.borrow()
	defer tmp.release()
	trial, goal := tmp.stack(), derivativeGoal
	if k.isInexact() {
		goal = max(goal, l.tolerance*l.tolerance)
	}
	k.solveTwice(trial, rhs)
	failed := k.refine(trial, rhs, goal, maxRefinements)
	dense.Blend(d.all, &lanes, trial.all)
	return p.perLane(func(k int) float64 { return failed[k] * lanes[k] })
}

// settleActive makes exact in d what the active set dictates: an inactive side
// keeps its zero multiplier, and a variable on a bound moves with that bound alone.
func (l *linearised) settleActive(d, rhs stacked) {
	p := l.newton.program
	tmp := p.borrow()
	defer tmp.release()
	miss := tmp.onSides()
	dense.Where(d.z, l.point.active, d.z)
	for _, g := range variableGroups {
		p.gatherGroups(miss, d.x, g, g+1, signed)
		_, part := p.group(g, miss)
		_, wanted := p.group(g, rhs.z)
		_, active := p.group(g, l.point.active)
		dense.MulDifference(part, wanted, part, active)
		p.addGroups(d.x, miss, g, g+1, signed)
	}
}

// objectiveGradient borrows Qx + c + φ′ on g∘z.
func (pt *point) objectiveGradient(p *program, tmp loan) stacked {
	gradient := tmp.stack()
	p.matrices.MulQ(gradient.x, pt.x)
	dense.Sub(gradient.x, gradient.x, p.data.x)
	if p.phi != nil {
		dense.Add(gradient.x, gradient.x, pt.phi.slope)
	}
	clear(gradient.z)
	p.addViolation(gradient.z, pt.z)
	return gradient
}

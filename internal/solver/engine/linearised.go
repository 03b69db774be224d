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

// optimalLanes returns the lanes that have a derivative.
func (in *Instance) optimalLanes() scalar {
	return in.perLane(func(k int) float64 { return indicator(in.outcomes[k].status == problem.Optimal) })
}

// factorSolution makes sure that the factor is that of the optimality
// conditions at the solution. Polishing has usually left it behind.
func (s *Solver) factorSolution(ctx context.Context) (err error) {
	if s.fitsSolution {
		return nil
	}
	if s.staysInterior() {
		s.linearise()
		regularisation := pathRegularisation
		if s.isInexact() {
			regularisation = s.inexactRegularisation()
		}
		s.regularise(regularisation, regularisation)
		err = s.factor(ctx)
	} else {
		err = s.factorActive(ctx)
	}
	s.fitsSolution = err == nil
	return err
}

// solveAtSolution solves the linearised optimality conditions for s.rhs, into
// s.step. It returns the lanes in which they have no solution; those get the
// least-squares solution of least norm.
func (s *Solver) solveAtSolution(ctx context.Context) (inconsistent scalar, err error) {
	if err := s.factorSolution(ctx); err != nil {
		return inconsistent, err
	}
	s.aim(ctx, 0)
	s.weighResiduals()
	inconsistent = s.solveInLanes(s.optimalLanes())
	if s.isInexact() {
		// Its solve cannot tell singular from slow, so the regularised solution stands.
		return scalar{}, ctx.Err()
	}
	for _, regularisation := range lighterRegularisations {
		if none(inconsistent) {
			return inconsistent, nil
		}
		s.regularise(regularisation, regularisation)
		if err := s.factor(ctx); err != nil {
			return inconsistent, err
		}
		inconsistent = s.solveInLanes(inconsistent)
	}
	if none(inconsistent) {
		return inconsistent, nil
	}
	if err := s.factorSolution(ctx); err != nil {
		return inconsistent, err
	}
	// What refinement cannot remove lies outside the range. Without it the
	// regularised solve has nothing to blow up.
	pending := inconsistent
	for range purges {
		if pending = s.solveInLanes(pending); none(pending) {
			break
		}
		s.multiply(s.spill, s.trial.stacked)
		dense.Blend(s.rhs.all, &pending, s.spill.all)
	}
	return inconsistent, nil
}

// settleActive makes exact what the active set dictates: an inactive side keeps
// its zero multiplier, and a variable on a bound moves with that bound alone.
func (s *Solver) settleActive() {
	d, miss := s.step.stacked, s.products
	dense.Where(d.z, s.active, d.z)
	for _, g := range variableGroups {
		s.gatherGroups(miss, d.x, g, g+1, signed)
		_, part := s.group(g, miss)
		_, wanted := s.group(g, s.rhs.z)
		_, active := s.group(g, s.active)
		dense.MulDifference(part, wanted, part, active)
		s.addGroups(d.x, miss, g, g+1, signed)
	}
}

// solveInLanes solves for s.rhs, writes the given lanes of s.step, and returns those that failed.
func (s *Solver) solveInLanes(lanes scalar) scalar {
	s.solveTwice(s.trial.stacked, s.rhs)
	goal := derivativeGoal
	if s.isInexact() {
		goal = max(goal, s.settings.Tolerance*s.settings.Tolerance)
	}
	failed := s.refine(s.trial.stacked, s.rhs, goal, maxRefinements)
	dense.Blend(s.step.all, &lanes, s.trial.all)
	return s.perLane(func(k int) float64 { return failed[k] * lanes[k] })
}

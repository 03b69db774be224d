package engine

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Polishing moves a point from near the solution onto it. It guesses the active
// sides and solves the equations that they give; the result stands only if it
// passes the same test as any iterate. Where the solution is not unique,
// regularisation makes the move the shortest one.
const (
	// activeRegularisation is ρ and δ of the system on the active sides. Their
	// product is well above the rounding unit, since that system is singular at
	// a degenerate solution and its factor must be accurate even so.
	activeRegularisation = 1e-7
	// polishRounds bounds the guesses at the active set.
	polishRounds = 5
	// polishGoal and polishSteps bound the refinement of a round that needs any.
	polishGoal  = 1e-10
	polishSteps = 3
	// unrefinedShare is the share of the tolerance that a step must meet without
	// refinement. One that only just passes is a sign of ill-conditioning.
	unrefinedShare = 1e-3
	// vanishing is the size, in units, below which a slack or multiplier is zero.
	vanishing = 1e-11
)

// polishOptimal polishes the optimal lanes that are not yet.
func (s *Solver) polishOptimal(ctx context.Context) error {
	return s.polish(ctx, s.perLane(func(k int) float64 {
		return indicator(s.outcomes[k].status == problem.Optimal && !s.outcomes[k].polished)
	}))
}

// tryActiveSet polishes the lanes that have no status, and leaves running those that still have none.
func (s *Solver) tryActiveSet(ctx context.Context) error {
	open := func(k int) float64 { return s.admitted[k] * indicator(s.outcomes[k].status == "") }
	err := s.polish(ctx, s.perLane(open))
	s.running = s.perLane(open)
	return err
}

// polish makes optimal those of the given lanes that it can, and leaves all others as they were.
func (s *Solver) polish(ctx context.Context, pending scalar) error {
	if s.staysInterior() || none(pending) {
		return nil
	}
	s.save(&s.spare)
	changes := dense.Splat(math.Inf(1))
	for round := range polishRounds {
		if pending = s.countRound(pending); none(pending) {
			s.restore(&s.spare, one)
			break
		}
		if err := s.factorActive(ctx); err != nil {
			s.restore(&s.spare, one)
			return err
		}
		refine, tolerance := round > 0 || s.careful, s.settings.Tolerance
		if !refine {
			tolerance *= unrefinedShare
		}
		s.stepOntoActive(refine)
		polished := s.acceptPolished(pending, tolerance)
		s.fitsSolution = polished == pending
		pending = s.without(pending, polished)
		if !none(pending) {
			pending, changes = s.keepConverging(pending, changes, round)
		}
		s.restore(&s.spare, s.complement(polished))
		if none(pending) {
			break
		}
		s.save(&s.spare)
		dense.Blend(s.active, &pending, s.trial.slack)
	}
	s.releaseWeak()
	return nil
}

// keepConverging returns the pending lanes whose next guess changes fewer sides
// than their last did, and those counts. Guesses that do not settle never will.
func (s *Solver) keepConverging(pending, before scalar, round int) (lanes, changes scalar) {
	dense.Sub(s.products, s.trial.slack, s.active)
	changes = s.dot(s.products, s.products)
	return s.perLane(func(k int) float64 {
		return pending[k] * indicator(changes[k] < before[k] && round < polishRounds-1)
	}), changes
}

// countRound counts a round as an iteration in the lanes whose status hangs on
// it, and drops those that have none left.
func (s *Solver) countRound(pending scalar) scalar {
	return s.perLane(func(k int) float64 {
		if out := &s.outcomes[k]; pending[k] != 0 && out.status == "" {
			if out.iterations >= s.settings.MaxIterations {
				return 0
			}
			out.iterations++
		}
		return pending[k]
	})
}

// acceptPolished makes optimal the pending lanes that pass the test, and returns them.
func (s *Solver) acceptPolished(pending scalar, tolerance float64) scalar {
	s.updateResiduals()
	s.measure(0)
	if s.outcomes[0].status == "" && s.width == 1 {
		s.primalStep, s.dualStep = one, one
		s.report()
	}
	return s.perLane(func(k int) float64 {
		if pending[k] == 0 || !(s.relativeError(k) <= tolerance) {
			return 0
		}
		out := &s.outcomes[k]
		out.status, out.polished, out.objective = problem.Optimal, true, s.objective[k]
		return 1
	})
}

func (s *Solver) factorActive(ctx context.Context) error {
	s.restOn(s.active)
	s.regularise(activeRegularisation, activeRegularisation)
	return s.factor(ctx)
}

// stepOntoActive takes the Newton step of the active set, and leaves a better
// guess at that set in s.trial.slack.
func (s *Solver) stepOntoActive(refine bool) {
	x, z, step := s.point.x, s.point.z, s.step.stacked
	dense.Mul(z, z, s.active)
	clear(s.slack)
	s.updateResiduals()
	s.solveTwice(step, s.residual)
	if refine {
		s.weighResiduals()
		s.refine(step, s.residual, polishGoal, polishSteps)
	}
	dense.Add(s.point.all, s.point.all, step.all)
	dense.Where(z, s.active, z)

	// A side is active next if its multiplier is positive, or if it is violated.
	room, guess := s.shift, s.trial.slack
	s.mulF(room, x)
	dense.Sub(room, s.data.z, room)
	s.addViolation(room)
	dense.SubMul(s.slack, room, room, s.active)
	dense.Less(guess, s.slack, z)
	dense.Fill(s.equalities(guess), &one)

	// Clip s and z, and let a variable that is at or past its bound sit exactly on it.
	dense.AtLeast(s.slack, &scalar{}, s.slack)
	dense.AtLeast(s.inequalities(z), &scalar{}, s.inequalities(z))
	dense.Sub(room, room, s.slack)
	for _, g := range variableGroups {
		s.addGroups(x, room, g, g+1, signed)
	}
}

// releaseWeak counts a polished side whose multiplier vanishes as inactive, so
// that the one-sided derivative that it gets does not depend on rounding.
func (s *Solver) releaseWeak() {
	active, firm := s.inequalities(s.active), s.inequalities(s.products)
	least := s.perLane(func(k int) float64 { return vanishing * s.dualUnit[k] * indicator(s.outcomes[k].polished) })
	dense.Scale(firm, &least, s.inequalities(s.scale.z))
	dense.Less(firm, firm, s.inequalities(s.point.z))
	before := dense.Sum(active)
	dense.Mul(active, active, firm)
	s.fitsSolution = s.fitsSolution && dense.Sum(active) == before
}

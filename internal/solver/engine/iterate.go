package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// A careful iteration refines each direction to this relative residual, in at most so many steps.
	refineGoal  = 1e-8
	refineSteps = 4
)

// iterate runs from the current point until every lane has stopped. An error is
// the context's, or a fault of the separable term.
func (s *Solver) iterate(ctx context.Context) error {
	s.beginProgress()
	for {
		s.evaluate()
		if s.fault != nil {
			return s.fault
		}
		s.stopFinished()
		if none(s.running) {
			return nil
		}
		if err := s.takeStep(ctx); err != nil {
			return err
		}
	}
}

// takeStep is one iteration, given the residuals.
func (s *Solver) takeStep(ctx context.Context) error {
	s.linearise()
	s.aim(ctx, inexactShare*s.bearableResidual())
	if err := s.factor(ctx); err != nil {
		return err
	}
	if s.careful {
		s.weighResiduals()
	}
	if s.embedded {
		s.solveForTau()
	}
	s.predict()
	s.correct()
	s.lengthen()
	s.advance()
	return nil
}

// solveNewton solves the system of an iteration. It refines only once the
// residuals have shown that to be needed.
func (s *Solver) solveNewton(d, rhs stacked) {
	s.solveRegularised(d, rhs)
	if s.careful {
		s.refine(d, rhs, refineGoal, refineSteps)
	}
}

// guessActive takes a side to be active if the last step shrank its slack by a
// larger factor than its multiplier. This is Tapia's indicator; unlike
// comparing s with z, it does not depend on their units.
func (s *Solver) guessActive(lanes scalar) {
	slackTrend, multiplierTrend := s.inequalities(s.products), s.inequalities(s.shift)
	dense.Mul(slackTrend, s.inequalities(s.step.slack), s.inequalities(s.inverseS))
	dense.Mul(multiplierTrend, s.inequalities(s.step.z), s.inequalities(s.inverseZ))
	dense.Less(slackTrend, slackTrend, multiplierTrend)
	dense.Blend(s.inequalities(s.active), &lanes, slackTrend)
}

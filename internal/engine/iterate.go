package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/dense"
)

// iterate runs from the current point until every lane has stopped. The only
// error is the context's.
func (s *Solver) iterate(ctx context.Context) error {
	s.beginProgress()
	for {
		s.assess()
		if none(s.running) {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		s.linearise()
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
	}
}

var (
	refineGoal  = knob("goal", 1e-8)
	refineSteps = int(knob("steps", 4))
	refineAll   = knob("refineall", 0)
)

// solveNewton solves the system of an iteration. It refines only once the
// residuals have shown that to be needed.
func (s *Solver) solveNewton(d, rhs stacked, precise bool) {
	s.solveRegularised(d, rhs)
	if s.careful && (precise || refineAll > 0) {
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
	s.copyLanes(s.inequalities(s.active), slackTrend, lanes)
}

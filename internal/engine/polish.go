package engine

import (
	"context"
	"fmt"

	"github.com/optlayer/optlayer/internal/dense"
)

var (
	// activeRegularisation is ρ and δ of the system on the active sides. Their
	// product is well above the rounding unit, since that system is singular at
	// a degenerate solution and its factor must be accurate even so.
	activeRegularisation = knob("areg", 1e-7)
	// polishRounds bounds the guesses at the active set.
	polishRounds = int(knob("rounds", 3))
	// vanishing is the size, in units, below which a slack or multiplier is zero.
	vanishing = 1e-11
)

// polishOptimal moves the optimal lanes from near the solution onto it. It
// guesses the active sides and solves the equations that they give; the result
// stands only if it passes the same test as any iterate. Where the solution is
// not unique, regularisation makes the move the shortest one.
func (s *Solver) polishOptimal(ctx context.Context) error {
	pending := s.optimalLanes()
	if s.settings.Smoothing > 0 || none(pending) || polishRounds == 0 {
		return nil
	}
	s.save(&s.spare)
	for round := range polishRounds {
		if err := s.factorActive(ctx, dense.Splat(activeRegularisation)); err != nil {
			s.restore(&s.spare, pending)
			return err
		}
		s.stepOntoActive(pending)
		s.measure(0)
		if debug {
			fmt.Printf("polish %d obj %.9e p %.1e d %.1e g %.1e\n", round, s.objective[0], s.primal[0], s.dual[0], s.gap[0])
		}
		for k := range pending[:s.width] {
			if out := &s.outcomes[k]; pending[k] != 0 && s.relativeError(k) <= s.settings.Tolerance {
				out.polished, out.objective = true, s.objective[k]
			}
		}
		pending = s.perLane(func(k int) float64 { return pending[k] * indicator(!s.outcomes[k].polished) })
		if none(pending) {
			s.fitsSolution = true
			break
		}
		s.copyLanes(s.active, s.trial.slack, pending)
		s.copyLanes(s.point.all, s.spare.point.all, pending)
	}
	s.restore(&s.spare, pending)
	s.releaseWeak()
	return nil
}

func (s *Solver) factorActive(ctx context.Context, regularisation scalar) error {
	s.restOn(s.active)
	s.regularise(regularisation, regularisation)
	return s.factor(ctx)
}

// stepOntoActive takes the Newton step of the active set in the given lanes,
// and leaves a better guess at that set in s.trial.slack.
func (s *Solver) stepOntoActive(lanes scalar) {
	var zero scalar
	x, z, step := s.point.x, s.point.z, s.step.stacked
	s.save(&s.best)
	dense.Mul(z, z, s.active)
	clear(s.slack)
	s.updateResiduals()
	s.solveRegularised(step, s.residual)
	s.weighResiduals()
	s.refine(step, s.residual, polishGoal, polishSteps)
	dense.Add(s.point.all, s.point.all, step.all)
	dense.Mul(z, z, s.active)

	s.mulF(s.slack, x)
	dense.Sub(s.slack, s.data.z, s.slack)
	guess := s.trial.slack
	dense.Mul(s.shift, s.slack, s.active)
	dense.Sub(guess, s.slack, s.shift)
	dense.Less(guess, guess, z)
	dense.Fill(guess[:s.sides.equalities()*s.width], &one)

	// Clip s and z to their signs, and let a variable that is at or past its bound sit exactly on it.
	overshoot := s.shift
	copy(overshoot, s.slack)
	dense.SubMul(s.slack, s.slack, s.slack, s.active)
	dense.AtLeast(s.slack, &zero, s.slack)
	dense.AtLeast(s.inequalities(z), &zero, s.inequalities(z))
	dense.Sub(overshoot, overshoot, s.slack)
	for _, g := range variableGroups {
		entries, part := s.group(g, overshoot)
		dense.ScatterAdd(x, part, entries, sign(g), s.width)
	}
	s.restore(&s.best, s.perLane(func(k int) float64 { return 1 - lanes[k] }))
	s.updateResiduals()
}

var polishGoal, polishSteps = knob("pgoal", 1e-4), int(knob("psteps", 3))

// releaseWeak counts a side whose multiplier vanishes as inactive, so that the
// one-sided derivative that it gets does not depend on rounding.
func (s *Solver) releaseWeak() {
	active, firm := s.inequalities(s.active), s.inequalities(s.products)
	least := s.perLane(func(k int) float64 { return vanishing * s.dualUnit[k] })
	dense.Scale(firm, &least, s.inequalities(s.scale.z))
	dense.Less(firm, firm, s.inequalities(s.point.z))
	before := dense.Sum(active)
	dense.Mul(active, active, firm)
	s.fitsSolution = s.fitsSolution && dense.Sum(active) == before
}

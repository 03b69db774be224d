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
	// polishRounds bounds the guesses at the active set.
	polishRounds = 5
	// unrefinedShare is the share of the tolerance that a step must meet without
	// refinement. One that only just passes is a sign of ill-conditioning.
	unrefinedShare = 1e-3
)

// polishOptimal polishes the optimal lanes that are not yet.
func (s *Solver) polishOptimal(ctx context.Context) error {
	return s.polish(ctx, s.lanesWhere(func(o *outcome) bool { return o.status == problem.Optimal && !o.polished }))
}

// tryActiveSet polishes the lanes that have no status, and leaves running those that still have none.
func (s *Solver) tryActiveSet(ctx context.Context) error {
	open := func(k int) float64 { return s.admitted[k] * indicator(s.outcomes[k].status == "") }
	err := s.polish(ctx, s.program.perLane(open))
	s.run.running = s.program.perLane(open)
	return err
}

// polish makes optimal those of the given lanes that it can, and leaves all others as they were.
func (s *Solver) polish(ctx context.Context, pending scalar) error {
	if s.staysInterior() || none(pending) {
		return nil
	}
	p, pt, k := &s.program, &s.point, &s.newton
	tmp := p.borrow()
	defer tmp.release()
	before, guess, changes := pt.save(tmp), tmp.onSides(), dense.Splat(math.Inf(1))
	for round := range polishRounds {
		if pending = s.countRound(pending); none(pending) {
			pt.set(&before)
			break
		}
		if err := k.factorActive(ctx, pt.active); err != nil {
			pt.set(&before)
			return err
		}
		refine, tolerance := round > 0 || s.regulator.careful, s.settings.Tolerance
		if !refine {
			tolerance *= unrefinedShare
		}
		pt.stepOntoActive(guess, k, &s.residuals, refine)
		polished := s.acceptPolished(pending, tolerance)
		k.fitsSolution = polished == pending
		if pending = p.without(pending, polished); !none(pending) {
			// Guesses that do not settle never will.
			last := changes
			changes = pt.changesFrom(p, guess)
			pending = p.perLane(func(k int) float64 { return pending[k] * indicator(changes[k] < last[k] && round < polishRounds-1) })
		}
		pt.restore(&before, p.complement(polished))
		if none(pending) {
			break
		}
		before.set(pt)
		dense.Blend(pt.active, &pending, guess)
	}
	if pt.releaseWeak(p, s.lanesWhere(func(o *outcome) bool { return o.polished })) {
		k.fitsSolution = false
	}
	return nil
}

// countRound counts a round as an iteration in the lanes whose status hangs on
// it, and drops those that have none left.
func (s *Solver) countRound(pending scalar) scalar {
	return s.program.perLane(func(k int) float64 {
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
	s.measure(0)
	if s.outcomes[0].status == "" && s.program.width == 1 {
		s.report(1)
	}
	return s.program.perLane(func(k int) float64 {
		if pending[k] == 0 || !(s.accuracy.worst(k) <= tolerance) {
			return 0
		}
		out := &s.outcomes[k]
		out.status, out.polished, out.objective = problem.Optimal, true, s.accuracy.objective[k]
		return 1
	})
}

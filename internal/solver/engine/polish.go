package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// Polishing moves a point from near the solution onto it. It guesses the active
// sides and solves the equations that they give; the result is verified if it
// is exact. Where the solution is not unique, regularisation makes the move the
// shortest one.
const (
	// polishRounds bounds the guesses at the active set and the refinements of one.
	polishRounds = 10
	// polishGain is the factor by which a round must cut the error, if it does not cut the changes to the set.
	polishGain = 0.5
)

// polishOptimal polishes the optimal lanes that are not yet verified.
func (s *Solver) polishOptimal(ctx context.Context) error {
	return s.polish(ctx, s.lanesWhere(func(o *outcome) bool { return o.isOptimal() && !o.verified }))
}

// tryActiveSet polishes the lanes that have no status, and leaves running those that still have none.
func (s *Solver) tryActiveSet(ctx context.Context) error {
	open := func(k int) float64 { return s.admitted[k] * indicator(s.outcomes[k].status == "") }
	err := s.polish(ctx, s.program.perLane(open))
	s.run.running = s.program.perLane(open)
	return err
}

// polish makes optimal and verified those of the given lanes that it can, and leaves all others as they were.
func (s *Solver) polish(ctx context.Context, pending scalar) error {
	if s.regulator.careful {
		return s.polishWith(ctx, pending, refined)
	}
	return s.polishWith(ctx, pending, solvedTwice)
}

// polishWith is polish, given the care that its first round needs.
func (s *Solver) polishWith(ctx context.Context, pending scalar, how care) (err error) {
	if s.staysInterior() || none(pending) {
		return nil
	}
	p, pt, k := &s.program, &s.point, &s.newton
	tmp := p.borrow()
	defer tmp.release()
	before, guess := pt.save(tmp), tmp.onSides()
	wanted, sharp := pending, pt.isCoarse(p)
	var last round
	for number := range polishRounds {
		if pending = s.countRound(pending); none(pending) {
			break
		}
		if number == 0 || !none(last.changes) {
			if err = k.factorActive(ctx, pt.active); err != nil {
				break
			}
		}
		pt.stepOntoActive(guess, k, &s.residuals, pending, sharp, how)
		how = refined
		now := round{number: number, errors: s.measurePolished(pending)}
		if doubtful := p.perLane(func(k int) float64 { return pending[k] * max(sharp[k], indicator(!(now.errors[k] <= 1))) }); !none(doubtful) {
			now.changes = pt.changesFrom(p, guess)
		}
		pending = p.perLane(func(k int) float64 {
			if pending[k] != 0 && now.verifies(k, &last, sharp[k] != 0) {
				s.outcomes[k].verify(s.accuracy.objective[k])
				return 0
			}
			return pending[k] * indicator(now.gains(k, &last))
		})
		if none(pending) {
			break
		}
		last, last.changes = now, p.choose(pending, now.changes, scalar{})
		// A point far from the solution has lost the interior multipliers, which pick the right ones among many.
		pt.restore(&before, p.perLane(func(k int) float64 {
			return indicator(last.changes[k] > 0 && !(s.accuracy.worst(k) <= s.settings.Tolerance))
		}))
		dense.Blend(pt.active, &pending, guess)
	}
	verified := p.perLane(func(k int) float64 { return wanted[k] * indicator(s.outcomes[k].verified) })
	pt.restore(&before, p.complement(verified))
	released := s.exactness.releaseWeak(pt, p, verified, sharp)
	// The factor is that of each lane's last guess, which later rounds leave alone once it has passed.
	k.fitsSolution = err == nil && !released && !none(verified) && verified == s.lanesWhere((*outcome).isOptimal)
	return err
}

// round is what one round of polishing left.
type round struct {
	number  int
	changes scalar // to the active set, in the next guess
	errors  scalar // as multiples of what is exact
}

// verifies reports whether the point of lane k stands. A sharp sign means
// something even within rounding, so it is followed while that helps.
func (r *round) verifies(k int, last *round, sharp bool) bool {
	followed := r.number > 0 && last.errors[k] <= 1 && !r.settles(k, last) || r.number == polishRounds-1
	return r.errors[k] <= 1 && (!sharp || r.changes[k] == 0 || followed)
}

// gains reports whether lane k has earned another round.
func (r *round) gains(k int, last *round) bool {
	return r.number == 0 || r.settles(k, last) || r.errors[k] <= 1 || r.errors[k] < polishGain*last.errors[k]
}

func (r *round) settles(k int, last *round) bool {
	return 0 < r.changes[k] && r.changes[k] < last.changes[k]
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

// measurePolished returns the errors of the pending lanes, as multiples of what is both exact and optimal.
func (s *Solver) measurePolished(pending scalar) scalar {
	p, a, tolerance := &s.program, &s.accuracy, s.settings.Tolerance
	s.measure(0)
	if s.outcomes[0].status == "" && p.width == 1 {
		s.report(1)
	}
	errors := s.exactness.measure(p, &s.point, &s.residuals, pending)
	return p.perLane(func(k int) float64 {
		worst := max(errors[k], a.worst(k)/tolerance)
		if errors[k] <= 1 && !(worst <= 1) && p.width == 1 {
			a.allowForCancellation(p, &s.point)
			a.measure(p, &s.point, &s.residuals, 0)
			worst = max(errors[k], a.worst(k)/tolerance)
		}
		return worst
	})
}

package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A point that passes the optimality test need not show its active set. The gap
// is judged against the whole objective, so an offset or one large cost can end
// the iteration while the other sides are still undecided. Settling goes on, by
// iterating further and then by zooming in, until a polished point is exact.

// descents bounds the times that it iterates further; together they take μ below rounding.
const descents = 4

// settle tries to verify the active set of a solve at width 1 that is optimal
// or inaccurate. Unless it can, or finds a contradiction, it changes nothing.
func (s *Solver) settle(ctx context.Context) error {
	out := &s.outcomes[0]
	if out.status != problem.Optimal && out.status != problem.Inaccurate || s.newton.isInexact() {
		return nil
	}
	if err := s.polishDeeper(ctx); err != nil || out.verified {
		return err
	}
	tmp := s.program.borrow()
	defer tmp.release()
	before := s.point.save(tmp)
	err := s.zoomIn(ctx)
	if !out.verified {
		s.point.set(&before)
	}
	return err
}

// settleSeparable is settle for a problem with a separable term. That has no
// homogeneous form, so its constraints alone must show whether they are to blame.
func (s *Solver) settleSeparable(ctx context.Context) (err error) {
	out := &s.outcomes[0]
	err = s.pressOn(ctx, func(s *Solver) bool { return s.stepper.hasComeToRest(&s.program, &s.point) })
	if p, pt := &s.program, &s.point; err == nil && out.verified && !pt.outweighsBarrier(p) {
		tmp := p.borrow()
		defer tmp.release()
		before := pt.save(tmp)
		pt.absorbBarrier(p, &s.residuals, absorbed*s.settings.Tolerance)
		s.evaluate()
		if out.verified = s.isOptimal(); !out.verified {
			pt.set(&before)
			s.measure(0)
		}
	}
	if doubtful := out.status == problem.Optimal && !out.verified && !s.newton.isInexact(); err == nil && (doubtful || out.status == problem.Inaccurate) {
		_, err = s.solveConstraints(ctx)
	}
	return err
}

// polishDeeper polishes an optimal point. Each time that fails, it iterates further and tries again.
func (s *Solver) polishDeeper(ctx context.Context) error {
	out := &s.outcomes[0]
	if err := s.polishOptimal(ctx); err != nil || out.verified || out.status != problem.Optimal || s.staysInterior() {
		return err
	}
	tmp := s.program.borrow()
	defer tmp.release()
	optimal := s.point.save(tmp)
	defer func() {
		if !out.verified {
			s.point.set(&optimal)
		}
	}()
	for range descents {
		if deeper, err := s.descend(ctx); err != nil || !deeper {
			return err
		}
		if err := s.polishOptimal(ctx); err != nil || out.verified {
			return err
		}
	}
	return nil
}

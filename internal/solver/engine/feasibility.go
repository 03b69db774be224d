package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// confirmFeasible follows up a ray of descent, which makes a problem unbounded
// only if it has a feasible point.
func (s *Solver) confirmFeasible(ctx context.Context) error {
	out, p := &s.outcomes[0], &s.program
	tmp := p.borrow()
	defer tmp.release()
	ray, gain := out.certificate, tmp.onVariables()
	copy(gain, p.data.x)
	out.status, out.certificate = "", nil
	s.settings.Smoothing, s.settings.Start[0], s.settings.Sprint, s.settings.Sharing = 0, nil, false, Sharing{}
	clear(p.data.x) // without which it cannot be unbounded
	p.findUnits()
	err := s.solveSingle(ctx, s.attempts())
	if out.status == problem.Optimal {
		out.status, out.certificate = problem.Unbounded, ray
	}
	out.objective -= p.dot(gain, s.point.x)[0]
	return err
}

// solveConstraints has the helper solve the hard constraints without an
// objective, and returns it with the forced sides active. A contradiction that it finds becomes the status.
func (s *Solver) solveConstraints(ctx context.Context) (h *Solver, err error) {
	p := &s.program
	linear, err := s.help().linear.Of(ctx, p.matrices)
	if err != nil {
		return nil, err
	}
	h = s.related(linear)
	q := &h.program
	clear(q.data.x)
	copy(q.data.z, p.data.z)
	if q.isSoft {
		for i, give := range q.give {
			q.give[i] = absent * indicator(give > 0)
		}
	}
	status, err := s.solveRelated(ctx, h, (*Solver).findTight)
	if out := &s.outcomes[0]; status == problem.Infeasible {
		out.status, out.certificate = status, h.outcomes[0].certificate
	}
	return h, err
}

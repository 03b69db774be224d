package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// solveWithoutCost solves the problem without c, which cannot be unbounded.
func (s *Solver) solveWithoutCost(ctx context.Context) error {
	s.outcomes[0].status, s.outcomes[0].certificate = "", nil
	s.settings.Smoothing, s.settings.Start[0], s.settings.Sprint = 0, nil, false
	clear(s.program.data.x)
	s.program.findUnits()
	return s.solveSingle(ctx)
}

// confirmFeasible follows up a ray of descent, which makes a problem unbounded
// only if it has a feasible point.
func (s *Solver) confirmFeasible(ctx context.Context) error {
	out, p := &s.outcomes[0], &s.program
	tmp := p.borrow()
	defer tmp.release()
	ray, gain := out.certificate, tmp.onVariables()
	copy(gain, p.data.x)
	err := s.solveWithoutCost(ctx)
	if out.status == problem.Optimal {
		out.status, out.certificate = problem.Unbounded, ray
	}
	out.objective -= p.dot(gain, s.point.x)[0]
	return err
}

// lookForContradiction follows up a separable problem that has stalled. Its
// constraints alone can use the embedding, and so show whether they are to blame.
func (s *Solver) lookForContradiction(ctx context.Context) error {
	tmp := s.program.borrow()
	defer tmp.release()
	out, stalled := &s.outcomes[0], s.point.save(tmp)
	objective := out.objective
	s.program.phi, s.settings.Progress = nil, nil
	err := s.solveWithoutCost(ctx)
	if out.status != problem.Infeasible {
		out.status, out.objective = problem.Inaccurate, objective
	}
	s.point.set(&stalled)
	return err
}

package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// solveWithoutCost solves the problem without c, which cannot be unbounded.
// It leaves c in s.spare.point.x.
func (s *Solver) solveWithoutCost(ctx context.Context) error {
	s.outcomes[0].status, s.outcomes[0].certificate = "", nil
	s.settings.Smoothing, s.settings.Start[0], s.settings.Sprint = 0, nil, false
	copy(s.spare.point.x, s.data.x)
	clear(s.data.x)
	s.findUnits()
	return s.solveSingle(ctx)
}

// confirmFeasible follows up a ray of descent, which makes a problem unbounded
// only if it has a feasible point.
func (s *Solver) confirmFeasible(ctx context.Context) error {
	out := &s.outcomes[0]
	ray := out.certificate
	err := s.solveWithoutCost(ctx)
	if out.status == problem.Optimal {
		out.status, out.certificate = problem.Unbounded, ray
	}
	out.objective -= s.dot(s.spare.point.x, s.point.x)[0]
	return err
}

// lookForContradiction follows up a separable problem that has stalled. Its
// constraints alone can use the embedding, and so show whether they are to blame.
func (s *Solver) lookForContradiction(ctx context.Context) error {
	out, point := &s.outcomes[0], append([]float64(nil), s.point.all...)
	objective := out.objective
	s.phi, s.settings.Progress = nil, nil
	err := s.solveWithoutCost(ctx)
	if out.status != problem.Infeasible {
		out.status, out.objective = problem.Inaccurate, objective
	}
	copy(s.point.all, point)
	return err
}

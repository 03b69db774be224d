package conic

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// isFeasible asks more than the tolerance of a point that is far out, which can be that near to a set that is empty.
func (s *Solver) isFeasible() bool {
	r, slack := &s.residuals, s.trial.s
	if isNear := r.primal <= s.in.settings.Tolerance; !isNear || !s.isFarOut(s.point.x) {
		return isNear
	}
	dense.Sub(slack, s.b, r.activity)
	s.termSizes(&r.terms, s.point.x, s.point.z)
	left := shareLeft(slack[:s.equalities], r.terms.z)
	s.spread(r.terms.z)
	for k := s.equalities; k < s.m; k++ { // a slack may be only what its terms have left
		slack[k] -= doubtOf(left) * r.terms.z[k] * s.cones.identity[k]
	}
	return left <= certain && s.isInside(slack, left)
}

// testFeasibility solves the constraints alone. A ray proves nothing without a
// feasible point, and an objective can keep the iterates from becoming a certificate.
func (s *Solver) testFeasibility(ctx context.Context) (ending, error) {
	status, ray := s.in.status, s.in.certificate
	s.in.status, s.in.certificate = "", nil
	s.dropObjective()
	s.begin(true)
	end, err := s.iterate(ctx, (*Solver).isFeasible)
	if end == reached && status == problem.Unbounded {
		s.in.status, s.in.certificate = status, ray
		s.in.solution.set(&s.point)
	}
	return end, err
}

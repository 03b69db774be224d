package lcp

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/ipm"
)

const (
	defaultTolerance  = 1e-8
	defaultIterations = 500
)

// Solve solves p. A problem without a solution is not an error: see
// [Solution.Status]. Bad input gives an [*ipm.InputError]. If ctx ends, its error
// is returned, together with the best point so far.
func Solve(ctx context.Context, p *Problem, settings Settings) (*Solution, error) {
	return new(Solver).Solve(ctx, p, settings)
}

// Solver solves one problem after another, and differentiates the last. The zero
// value is ready. A Solver must not be copied after use, or used by two goroutines at once.
type Solver struct {
	problem  scaled
	settings Settings

	status     ipm.Status // empty if there is no result
	iterations int
	best       point
	bestError  float64
	polished   candidate // the best that polishing has found
	jacobian   *jacobian // at best, once something has needed it
}

// Solve is like the function [Solve]. The solver copies what it needs of p, and
// the solution belongs to the caller.
func (s *Solver) Solve(ctx context.Context, p *Problem, settings Settings) (*Solution, error) {
	s.status = ""
	ranges := engine.Settings{Tolerance: settings.Tolerance, MaxIterations: settings.MaxIterations, Smoothing: settings.Smoothing}
	if err := cmp.Or(ranges.Check(), p.check()); err != nil {
		return nil, err
	}
	if err := s.problem.load(ctx, p, settings.Smoothing); err != nil {
		if !errors.Is(err, ctx.Err()) {
			return nil, err
		}
		s.status = ipm.Limit
		return &Solution{Status: s.status, X: make([]float64, len(p.Q)), S: make([]float64, len(p.Q))}, err
	}
	settings.Tolerance = cmp.Or(settings.Tolerance, defaultTolerance)
	settings.MaxIterations = cmp.Or(settings.MaxIterations, defaultIterations)
	s.settings = settings
	s.reset(0)

	status, certificate := s.search(ctx)
	at := s.problem.unscale(s.best)
	if !at.isFinite() {
		if at = s.problem.newPoint(); status == ipm.Optimal {
			status = ipm.Inaccurate // the solution is beyond the range of a float64
		}
	}
	s.status = status
	solution := &Solution{Status: status, Iterations: s.iterations, X: at.x, S: at.s, Certificate: certificate}
	if status == ipm.Limit {
		return solution, ctx.Err()
	}
	return solution, nil
}

// reset forgets every point, with so many iterations already spent.
func (s *Solver) reset(iterations int) {
	s.iterations, s.polished, s.jacobian = iterations, noCandidate(), nil
	s.best, s.bestError = s.problem.newPoint(), math.Inf(1)
}

package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Solve solves the instance that was loaded last. At width 1 it always ends
// with a status. Lanes get one attempt, and are worth reading only if optimal.
// An error is the context's, or a fault of the separable term.
func (s *Solver) Solve(ctx context.Context, settings Settings) error {
	s.settings, s.outcomes = settings.WithDefaults(), [dense.Lanes]outcome{}
	defer func() { s.settings.Start, s.settings.Progress = [dense.Lanes]*problem.Solution{}, nil }()
	s.newton.fitsSolution, s.newton.workers = false, settings.Workers
	s.converged, s.tiesAreKnown = scalar{}, false
	s.program.soften(settings.Penalty)
	if s.program.width > 1 {
		return s.solveInLanes(ctx)
	}
	out := &s.outcomes[0]
	clear(s.point.x) // which restating would keep
	err := s.solveWithoutFarCosts(ctx)
	if err == nil && out.status == "" {
		err = s.solveAlone(ctx)
	}
	if err == nil && out.status == problem.Unbounded {
		err = s.confirmFeasible(ctx)
	}
	if err == nil && out.status == problem.Optimal && !out.verified && s.point.breaksRow(&s.program, s.settings.Tolerance) {
		out.status = problem.Inaccurate
	}
	if err != nil {
		out.status, out.certificate = problem.Limit, nil
	}
	return err
}

// solveInLanes makes one attempt, and leaves without a status the lanes that it cannot verify.
func (s *Solver) solveInLanes(ctx context.Context) error {
	clear(s.admitted[dense.Lanes-s.settings.Spare:])
	if none(s.admitted) {
		return nil
	}
	a := exactAttempts[0]
	if s.settings.Smoothing > 0 {
		a = firstSmoothAttempt[0]
	}
	if err := s.try(ctx, a, s.isGuided()); err != nil {
		return err
	}
	if err := s.polishOptimal(ctx); err != nil {
		return err
	}
	for k := range s.outcomes {
		if out := &s.outcomes[k]; !out.verified {
			out.status = ""
		}
	}
	return nil
}

// solveAlone solves at width 1, and verifies the solution if it can.
func (s *Solver) solveAlone(ctx context.Context) error {
	if s.settings.Smoothing > 0 {
		return s.solveSmoothed(ctx)
	}
	switch err := s.solveSingle(ctx, s.attempts()); {
	case err != nil:
		return err
	case s.program.phi != nil:
		return s.settleSeparable(ctx)
	}
	return s.settle(ctx)
}

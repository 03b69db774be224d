// Package single is what an ipm.Solver is made of. It hands each problem to the
// engine or, if it has cones, to package conic, and derivatives to the same.
package single

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Solver solves and differentiates one problem at a time. The zero value is ready.
type Solver struct {
	linear linear
	conic  *withCones // made when first needed
	last   Solved
}

// Solved is the last solve of a Solver. Only an optimal one has derivatives.
type Solved interface {
	// Outcome returns the form of the problem, and a status that is empty if the solve failed.
	Outcome() (*problem.Form, problem.Status)
	Reverse(ctx context.Context, upstream problem.Outputs, a *engine.Adjoint) error
	Forward(ctx context.Context, tangent *problem.Problem) (problem.Outputs, error)
	Diagnose(ctx context.Context) (problem.Degeneracy, error)
	// Verified is about the last derivative.
	Verified() bool
}

// Solve checks and solves p. The solution is owned by s. If the context ends
// during the iteration, its error comes with the best point so far.
func Solve(ctx context.Context, s *Solver, p *problem.Problem, settings engine.Settings) (*problem.Solution, error) {
	if p == nil || len(p.Cones) == 0 {
		s.last = &s.linear
		return engine.Solve(ctx, &s.linear.Single, p, settings)
	}
	if s.conic == nil {
		s.conic = new(withCones)
	}
	s.last = s.conic
	return s.conic.solve(ctx, p, settings)
}

// Last returns the last solve of s, or nil.
func Last(s *Solver) Solved { return s.last }

// linear is the engine's solver, for problems whose constraints are all linear.
type linear struct{ engine.Single }

func (l *linear) Outcome() (*problem.Form, problem.Status) {
	_, _, form, status := engine.Open(&l.Single)
	return form, status
}

func (l *linear) Reverse(ctx context.Context, upstream problem.Outputs, a *engine.Adjoint) error {
	solver, in, _, _ := engine.Open(&l.Single)
	return solver.Reverse(ctx, in, []problem.Outputs{upstream}, a)
}

func (l *linear) Forward(ctx context.Context, tangent *problem.Problem) (problem.Outputs, error) {
	solver, in, _, _ := engine.Open(&l.Single)
	return solver.Forward(ctx, in, tangent)
}

func (l *linear) Diagnose(ctx context.Context) (problem.Degeneracy, error) {
	solver, in, _, _ := engine.Open(&l.Single)
	return solver.Diagnose(ctx, in, 0)
}

func (l *linear) Verified() bool {
	_, in, _, _ := engine.Open(&l.Single)
	return in.Verified(0)
}

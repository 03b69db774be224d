package engine

import (
	"context"
	"runtime"

	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Single is everything needed to solve and differentiate one problem at a
// time.
type Single struct {
	solver   Solver
	instance Instance

	analyses    kkt.Analyses
	hessian     kkt.Hessian
	constraints kkt.Constraints
	matrices    kkt.Matrices

	problem  [1]problem.Problem
	form     problem.Form
	solution problem.Solution
}

// Solve checks and solves p. The solution is owned by s. If the context ends
// during the iteration, its error comes with the best point so far.
func Solve(ctx context.Context, s *Single, p *problem.Problem, settings Settings) (*problem.Solution, error) {
	s.solution.Status = ""
	if err := problem.First(p.CheckShape(), settings.Check(), ctx.Err()); err != nil {
		return nil, err
	}
	if settings.Workers == 0 {
		settings.Workers = runtime.GOMAXPROCS(0)
	}
	if err := s.load(ctx, p, &settings); err != nil {
		return nil, err
	}
	if start := settings.Start[0]; start != nil {
		if err := start.CheckStart(&s.form); err != nil {
			return nil, err
		}
	}
	err := s.solver.Solve(ctx, settings)
	if s.instance.point.phi.fault != nil {
		return nil, s.instance.point.phi.fault
	}
	s.solver.Read(&s.instance, []*problem.Solution{&s.solution})
	return &s.solution, err
}

func (s *Single) load(ctx context.Context, p *problem.Problem, settings *Settings) error {
	n := len(p.C)
	if err := problem.First(p.CheckVectors(), p.CheckDomain(), s.constraints.Load(p.A, p.G, n)); err != nil {
		return err
	}
	if err := s.hessian.Load(ctx, p.Q, n, &s.analyses); err != nil {
		return err
	}
	s.matrices.Pair(&s.hessian, &s.constraints)
	if err := s.matrices.Formulate(ctx, p.IsBounded(), settings.MatrixFree, &s.analyses); err != nil {
		return err
	}
	s.problem[0], s.form = *p, p.Form()
	s.solver.Load(&s.instance, &s.matrices, s.problem[:], settings.Smoothing)
	return nil
}

// Open returns the parts of s that derivatives need, and the status of its
// last solve, which is empty if there was none.
func Open(s *Single) (*Solver, *Instance, *problem.Form, problem.Status) {
	if s.solution.Status == "" {
		return nil, nil, nil, ""
	}
	return &s.solver, &s.instance, &s.form, s.instance.Status(0)
}

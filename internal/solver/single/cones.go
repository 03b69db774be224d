package single

import (
	"cmp"
	"context"
	"runtime"

	"github.com/optlayer/optlayer/internal/solver/conic"
	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// withCones is the conic solver, with the copies that it reads.
type withCones struct {
	solver   conic.Solver
	instance conic.Instance

	analyses    kkt.Analyses
	hessian     kkt.Hessian
	constraints kkt.Constraints
	solves      uint64

	form     problem.Form
	solution problem.Solution
}

func (c *withCones) solve(ctx context.Context, p *problem.Problem, settings engine.Settings) (*problem.Solution, error) {
	c.solution.Status = ""
	if err := c.load(ctx, p, &settings); err != nil {
		return nil, err
	}
	settings.Workers = cmp.Or(settings.Workers, runtime.GOMAXPROCS(0))
	err := c.solver.Solve(ctx, &c.instance, settings, &c.analyses, &c.solution)
	if c.solution.Status == "" {
		return nil, err
	}
	return &c.solution, err
}

func (c *withCones) load(ctx context.Context, p *problem.Problem, settings *engine.Settings) error {
	if err := problem.First(p.CheckShape(), settings.Check(), p.CheckFactorable(settings.MatrixFree), ctx.Err()); err != nil {
		return err
	}
	if err := problem.First(p.CheckVectors(), p.CheckDomain(), c.constraints.Load(p.A, p.G, len(p.C))); err != nil {
		return err
	}
	if err := c.hessian.Load(ctx, p.Q, len(p.C), &c.analyses); err != nil {
		return err
	}
	c.form, c.solves = p.Form(), c.solves+1
	c.instance.Load(conic.Matrices{Hessian: &c.hessian, Constraints: &c.constraints, Generation: c.solves}, p)
	if start := settings.Start[0]; start != nil {
		return start.CheckStart(&c.form)
	}
	return nil
}

func (c *withCones) Outcome() (*problem.Form, problem.Status) {
	if c.solution.Status == "" {
		return nil, ""
	}
	return &c.form, c.instance.Status()
}

func (c *withCones) Reverse(ctx context.Context, upstream problem.Outputs, a *engine.Adjoint) error {
	return c.solver.Reverse(ctx, &c.instance, &c.analyses, &upstream, a)
}

func (c *withCones) Forward(ctx context.Context, tangent *problem.Problem) (problem.Outputs, error) {
	return c.solver.Forward(ctx, &c.instance, &c.analyses, tangent)
}

func (c *withCones) Diagnose(ctx context.Context) (problem.Degeneracy, error) {
	return c.solver.Diagnose(ctx, &c.instance, &c.analyses)
}

func (c *withCones) Verified() bool { return c.instance.Verified() }

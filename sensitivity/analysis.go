package sensitivity

import (
	"context"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/simplex"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// Analysis is an optimum of a model, ready for questions. No answer depends on
// what was asked before. An Analysis comes from [Analyse], keeps no reference to
// its model, and must not be used by two goroutines at once.
type Analysis struct {
	form
	solution ipm.Solution
	point    simplex.Point
	basis    *simplex.Basis // of a linear program
	curved   quadratic      // of any other
}

// Analyse solves a model. Only its Problem is required: names that it lacks stay empty.
//
// For a linear program it goes on to an optimal basis, which it verifies on the
// unscaled data: bounds, signs and complementarity hold exactly, and each
// equation to 1e-9 of 1 plus the sizes of its terms. That can succeed where the
// interior-point method alone is inaccurate.
//
// Bad input, which includes cones and settings with Smoothing, gives an *ipm.InputError.
// A model that is infeasible, unbounded or not solved gives a *[NoOptimumError].
// If ctx ends, the error is or wraps that of ctx.
func Analyse(ctx context.Context, model *modelfile.Model, settings ipm.Settings) (*Analysis, error) {
	f, err := newForm(model)
	if err != nil {
		return nil, err
	}
	if settings.Smoothing != 0 {
		return nil, badInput("smoothing", "is set, expected 0: a smoothed point is no optimum")
	}
	solver := new(ipm.Solver)
	s, err := solver.Solve(ctx, &model.Problem, settings)
	if s == nil {
		return nil, err
	}
	hessian := symmetricColumns(model.Problem.Q)
	linear := hessian == nil
	if usable := s.Status == ipm.Optimal || linear && s.Status == ipm.Inaccurate; err != nil || !usable {
		return nil, &NoOptimumError{s, err}
	}

	a := &Analysis{form: *f, solution: cloneSolution(*s), point: f.pointOf(s.X, s.Y, s.Z, s.ZL, s.ZU)}
	if !linear {
		a.curved = quadratic{solver: solver, hessian: hessian}
		a.findActive()
		return a, nil
	}
	if a.basis, err = simplex.Crossover(ctx, &a.lp, a.point); err != nil {
		return nil, &NoOptimumError{s, pivotError(ctx, err)}
	}
	a.point = a.basis.Point()
	a.solution = f.solutionOf(a.point)
	a.solution.Iterations = s.Iterations
	return a, nil
}

// Linear reports whether the model is a linear program, which has a basis, ranges and sweeps.
func (a *Analysis) Linear() bool { return a.basis != nil }

// Objective returns the optimal value in the model's own sense, with its constant.
func (a *Analysis) Objective() float64 { return a.inSense(a.solution.Objective) }

// Solution returns the optimum as a solution of Model.Problem, which is always
// a minimisation. For a linear program it is a vertex. If the feasible set
// contains a line it has none, and some free variables are then non-basic at zero.
func (a *Analysis) Solution() *ipm.Solution {
	s := cloneSolution(a.solution)
	return &s
}

func cloneSolution(s ipm.Solution) ipm.Solution {
	for _, v := range []*[]float64{&s.X, &s.Y, &s.Z, &s.ZL, &s.ZU} {
		*v = slices.Clone(*v)
	}
	return s
}

package ipm

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/internal/solver/single"
)

// Solve solves p. A problem without an optimum is not an error: see
// [Solution.Status]. Bad input gives an [*InputError]. If ctx ends, its error
// is returned, together with the best point so far if the iteration had begun.
func Solve(ctx context.Context, p *Problem, settings Settings) (*Solution, error) {
	solution, err := new(Solver).Solve(ctx, p, settings)
	if solution == nil {
		return nil, err
	}
	detached := *solution // so that the solver's memory can go
	return &detached, err
}

// Solver solves one problem after another, and keeps what package diff needs
// of the last. It allocates nothing while the sizes and the sparsity pattern
// stay the same. The zero value is ready. A Solver must not be copied after
// use, or used by two goroutines at once.
type Solver single.Solver

// Solve is like the function [Solve], but the solution belongs to s and is
// overwritten by its next solve. The solver copies what it needs of p.
func (s *Solver) Solve(ctx context.Context, p *Problem, settings Settings) (*Solution, error) {
	solution, err := single.Solve(ctx, (*single.Solver)(s), (*problem.Problem)(p), settings.internal())
	return (*Solution)(solution), err
}

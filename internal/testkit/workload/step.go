package workload

import (
	"context"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/ipm"
)

// Stepper runs what a training step asks of a batch: the forward pass, and the
// backward pass of the loss Σx² to every block.
type Stepper struct {
	batch.Solver
	upstream []diff.Outputs
}

// Step returns the solutions and the gradient. Any sample that is not optimal is an error.
func (s *Stepper) Step(ctx context.Context, p *batch.Problem, settings batch.Settings) ([]ipm.Solution, *batch.Gradient, error) {
	solutions, err := s.Solve(ctx, p, settings)
	if err != nil {
		return nil, nil, err
	}
	if len(s.upstream) != len(solutions) {
		s.upstream = make([]diff.Outputs, len(solutions))
	}
	for i := range solutions {
		s.upstream[i].X = dense.Resize(s.upstream[i].X, len(solutions[i].X))
		dense.Add(s.upstream[i].X, solutions[i].X, solutions[i].X)
	}
	gradient, err := s.Reverse(ctx, s.upstream, batch.All)
	return solutions, gradient, err
}

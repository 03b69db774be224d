// Package outcome solves and differentiates a model from a file, and states
// the result in the file's own names and sense.
package outcome

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/files/sense"
	"github.com/optlayer/optlayer/internal/textbook"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

// Options steers a run.
type Options struct {
	Settings ipm.Settings
	// TimeLimit bounds the solve. Zero means no limit.
	TimeLimit time.Duration
	// Vertex asks Solve to go on to a vertex of a linear program.
	Vertex bool
	// Method is the one that Solve uses. Empty means the default.
	Method textbook.Method
}

// Result is the outcome of a run.
type Result struct {
	Model *modelfile.Model
	// Solution is that of Model.Problem, but for its Objective, which is in the
	// file's sense. It has no vectors if the run ended before the first iterate.
	Solution ipm.Solution
	// Elapsed is the time that the solver took.
	Elapsed time.Duration
	// Gradient is in the file's own blocks. It is nil unless it was asked for and the status is optimal.
	Gradient   *diff.Gradient
	Degeneracy diff.Degeneracy
	// Verified is what [diff.Verified] says of the Gradient.
	Verified bool
	// Analysis is nil unless it or a vertex was asked for and the status is optimal.
	Analysis *sensitivity.Analysis
	// Warnings are those of the run, not those of the model.
	Warnings []string
}

// Solve solves the model. A run that ends early is no error: it has the status limit.
func Solve(ctx context.Context, m *modelfile.Model, options Options) (*Result, error) {
	if options.Method != "" && options.Method != textbook.Mehrotra {
		if options.Vertex {
			return nil, options.Method.Unsuitable("does not go on to a vertex: mehrotra does")
		}
		return solveWith(ctx, options.Method.Solve, m, options)
	}
	if !options.Vertex {
		return solveWith(ctx, new(ipm.Solver).Solve, m, options)
	}
	if err := RefuseCones(m, "--vertex"); err != nil {
		return nil, err
	}
	r, err := Analyse(ctx, m, options)
	if err == nil && r.Analysis != nil && !r.Analysis.Linear() {
		r.warn("the objective is quadratic, so the optimum need not be a vertex")
	}
	return r, err
}

type method func(context.Context, *ipm.Problem, ipm.Settings) (*ipm.Solution, error)

func solveWith(ctx context.Context, solve method, m *modelfile.Model, options Options) (*Result, error) {
	ctx, cancel := options.Limit(ctx, 0)
	defer cancel()
	start := time.Now()
	solution, err := solve(ctx, &m.Problem, options.Settings)
	r := &Result{Model: m, Elapsed: time.Since(start), Solution: ipm.Solution{Status: ipm.Limit, Objective: math.NaN()}}
	if solution != nil {
		r.Solution = *solution
		r.Solution.Objective = sense.Term(m.Maximise, solution.Objective)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		r.warn(fmt.Sprintf("stopped at the time limit of %v", options.TimeLimit))
	case errors.Is(err, context.Canceled):
		r.warn("interrupted")
	case errors.Is(err, sensitivity.ErrNoBasis):
		r.warn(err.Error() + "; the result is that of the interior-point method")
	case errors.Is(err, ipm.ErrNotConvex) && m.Maximise:
		return nil, fmt.Errorf("the objective is maximised, so it must be concave, but for its negative: %w", err)
	case err != nil:
		return nil, err
	}
	return r, nil
}

// Limit returns a context that ends when the rest of the time limit has passed.
func (o Options) Limit(ctx context.Context, spent time.Duration) (context.Context, context.CancelFunc) {
	if o.TimeLimit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, o.TimeLimit-spent)
}

func (r *Result) warn(text string) { r.Warnings = append(r.Warnings, text) }

package outcome

import (
	"context"
	"errors"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/files/sense"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// Differentiate solves the model and takes the gradient of the loss that its
// upstream describes, to which ofObjective adds the file's objective.
func Differentiate(ctx context.Context, m *modelfile.Model, options Options, ofObjective bool) (*Result, error) {
	var solver ipm.Solver
	r, err := solveWith(ctx, solver.Solve, m, options)
	if err != nil {
		return nil, err
	}
	if r.Solution.Status != ipm.Optimal {
		r.warn("there is no gradient, because the status is " + string(r.Solution.Status))
		return r, nil
	}
	var upstream diff.Outputs
	if m.Upstream != nil {
		upstream = *m.Upstream
	} else if !ofObjective {
		r.warn("the file has no upstream, so every gradient is zero; --objective gives those of the objective")
	}
	if ofObjective {
		upstream.Objective += sense.Term(m.Maximise, 1)
	}

	gradient, err := diff.Reverse(ctx, &solver, upstream)
	if err == nil {
		r.Degeneracy, err = diff.Diagnose(ctx, &solver)
	}
	if errors.Is(err, context.Canceled) {
		r.Solution.Status = ipm.Limit
		r.warn("interrupted before the gradient was ready")
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	if m.Maximise {
		gradient.Q, gradient.C = sense.Negated(gradient.Q, gradient.C)
	}
	r.Gradient = gradient
	r.warnOfDegeneracy()
	return r, nil
}

func (r *Result) warnOfDegeneracy() {
	const consequence = ", so a derivative may not exist and the gradient is one finite choice"
	if r.Degeneracy.WeaklyActive {
		r.warn("a constraint is weakly active" + consequence)
	}
	if r.Degeneracy.NonUniqueSolution {
		r.warn("the solution is not unique" + consequence)
	}
	if r.Degeneracy.NonUniqueMultipliers {
		r.warn("the multipliers are not unique" + consequence)
	}
}

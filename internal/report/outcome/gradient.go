package outcome

import (
	"context"
	"errors"
	"strings"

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
		r.Verified = diff.Verified(&solver)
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
	r.warnOfGradient(options.Settings)
	if len(m.QuadraticRows) > 0 {
		r.warn("the gradients for a quadratic row are in the rows of its cone, which convert writes as JSON, and not in its own coefficients")
	}
	return r, nil
}

// warnOfGradient says in one warning what is in doubt, and why.
func (r *Result) warnOfGradient(settings ipm.Settings) {
	const unverified = "the gradient is not verified"
	causes := strings.Join(causesOf(r.Degeneracy), " and ")
	switch {
	case r.Verified && causes == "":
	case r.Verified:
		r.warn(causes + ", so a derivative may not exist and the gradient is one finite choice")
	case causes != "":
		r.warn(unverified + ": " + causes + ", so a derivative may not exist")
	case settings.MatrixFree && settings.Smoothing == 0:
		r.warn(unverified + ": a matrix-free solve without smoothing cannot check which constraints are active")
	default:
		r.warn(unverified + ", and may be wrong: the active constraints could not be checked, or its linear solve did not converge")
	}
}

func causesOf(d diff.Degeneracy) (causes []string) {
	if d.WeaklyActive {
		causes = append(causes, "a constraint is weakly active")
	}
	if d.NonUniqueSolution {
		causes = append(causes, "the solution is not unique")
	}
	if d.NonUniqueMultipliers {
		causes = append(causes, "the multipliers are not unique")
	}
	return causes
}

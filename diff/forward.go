package diff

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Forward returns the rate at which the outputs of the last solve of s change
// as its problem moves along the tangent. Every block of the tangent is
// optional, and a change in an infinite limit has no effect. The separable term
// and the cones stay as they are.
func Forward(ctx context.Context, s *ipm.Solver, tangent *ipm.Problem) (*Outputs, error) {
	at, err := open(s)
	if err != nil {
		return nil, err
	}
	if err := problem.First(checkTangent(tangent, at.form), ctx.Err()); err != nil {
		return nil, err
	}
	out, err := at.Forward(ctx, (*problem.Problem)(tangent))
	if err != nil {
		return nil, err
	}
	if !dense.AllFinite(slices.Concat(out.X, out.Y, out.Z, out.ZL, out.ZU, []float64{out.Objective})) {
		return nil, ErrOverflow
	}
	return (*Outputs)(&out), nil
}

func checkTangent(t *ipm.Problem, form *problem.Form) error {
	if t == nil {
		return &ipm.InputError{Block: "tangent", Reason: "is nil, expected a problem whose blocks are the changes"}
	}
	n := form.Variables
	return problem.First(
		checkMatrix("tangent Q", t.Q, n, n),
		checkMatrix("tangent A", t.A, form.A.Rows, n),
		checkMatrix("tangent G", t.G, form.G.Rows, n),
		problem.CheckVector("tangent c", t.C, n, "variable"),
		problem.CheckVector("tangent b", t.B, form.A.Rows, "row of A"),
		problem.CheckVector("tangent d", t.D, form.A.Rows, "row of A"),
		problem.CheckVector("tangent h", t.H, form.G.Rows, "row of G"),
		problem.CheckVector("tangent h_lower", t.HLower, form.G.Rows, "row of G"),
		problem.CheckVector("tangent l", t.L, n, "variable"),
		problem.CheckVector("tangent u", t.U, n, "variable"),
		problem.CheckNumber("tangent constant", t.Constant),
	)
}

func checkMatrix(block string, m mat.Matrix, rows, cols int) error {
	if r, c := problem.Dims(m); r > 0 && (r != rows || c != cols) {
		return &ipm.InputError{Block: block, Reason: fmt.Sprintf("is %d×%d, expected %d×%d", r, c, rows, cols)}
	}
	return problem.CheckMatrix(block, m)
}

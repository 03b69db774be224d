package diff

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/gradient"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Gradient is the gradient of a loss in each block of a problem; it is nil for
// an absent block or an operator, and 0 at an infinite entry. Where a lower and an upper limit
// are equal, the one that the multiplier presses on gets the whole gradient.
//
// A matrix gradient is an [*ipm.Sparse] on the pattern of a sparse block, a
// *mat.DiagDense for a diagonal block, and a *mat.Dense for any other. That of Q is symmetric.
// To get only some of them, use package batch with one sample.
type Gradient struct {
	Q, A, G                  mat.Matrix
	C, B, D, H, HLower, L, U []float64
}

// Reverse returns the gradient of a loss in the problem that s solved last,
// given its gradient in the outputs.
func Reverse(ctx context.Context, s *ipm.Solver, upstream Outputs) (*Gradient, error) {
	at, err := open(s)
	if err != nil {
		return nil, err
	}
	outputs := problem.Outputs(upstream)
	if err := problem.First(outputs.Check(at.form), ctx.Err()); err != nil {
		return nil, err
	}
	var factors gradient.Factors
	form := at.form
	factors.Resize(form, 1, gradient.Wanted{Q: form.Q.Rows > 0, Rows: true, Vectors: [...]bool{
		gradient.C: true, gradient.B: true, gradient.D: form.D,
		gradient.H: form.H, gradient.HLower: form.HLower, gradient.L: form.L, gradient.U: form.U,
	}})
	adjoint := factors.Adjoint(0, 1)
	if err := at.Reverse(ctx, outputs, &adjoint); err != nil {
		return nil, err
	}
	finite := factors.IsFinite(0)
	matrix := func(block gradient.Matrix, form problem.MatrixForm) mat.Matrix {
		m := gradient.Storage[*ipm.Sparse](nil, form)
		finite = finite && (m == nil || factors.Assemble(m, block, 0, 1))
		return m
	}
	vector := func(block gradient.Vector) []float64 { return factors.Vector(block, 0) }
	g := &Gradient{
		Q: matrix(gradient.Q, form.Q), A: matrix(gradient.A, form.A), G: matrix(gradient.G, form.G),
		C: vector(gradient.C), B: vector(gradient.B), D: vector(gradient.D),
		H: vector(gradient.H), HLower: vector(gradient.HLower), L: vector(gradient.L), U: vector(gradient.U),
	}
	if !finite {
		return nil, ErrOverflow
	}
	return g, nil
}

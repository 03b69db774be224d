package lcp

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Outputs holds one number for each output of a solve: a gradient on its way into
// [Solver.Reverse], or a change on its way out of [Solver.Forward]. An absent vector is zero.
type Outputs struct {
	X, S []float64
}

// Gradient is the gradient of a loss in the data of a problem.
type Gradient struct {
	M *mat.Dense
	Q []float64
}

// Forward returns the rate at which the last solution changes as its problem moves
// along the tangent, whose M and Q are each optional and whose Free is not read.
// The error wraps [diff.ErrNotOptimal] if s holds no solution.
//
// Where no derivative exists the result is still finite. If both members of a pair
// are zero, one of them is held there. If x is not unique, the directions in which
// it can move freely are left out.
func (s *Solver) Forward(ctx context.Context, tangent *Problem) (*Outputs, error) {
	x, err := s.linearise(ctx)
	if err != nil {
		return nil, err
	}
	p, tangent := &s.problem, cmp.Or(tangent, new(Problem))
	err = problem.CheckVector("tangent q", tangent.Q, len(x), "variable")
	var dM matrix
	if err == nil && problem.Rows(tangent.M) > 0 {
		if err = checkSquare("tangent M", tangent.M, len(x)); err == nil {
			dM, err = readMatrix(ctx, "tangent M", tangent.M, len(x))
		}
	}
	if err != nil {
		return nil, err
	}

	// With e = dM·x + dq:  dx = −J⁺e  and  ds = M·dx + e.
	ds := orZero(tangent.Q, len(x))
	dM.addProduct(ds, x, false)
	floats.Mul(ds, p.scale)
	dx, err := s.jacobian.solve(ctx, problem.Negated(ds), false)
	if err != nil {
		return nil, err
	}
	p.m.addProduct(ds, dx, false)
	s.holdSlacks(ds)
	floats.Mul(dx, p.scale)
	floats.Div(ds, p.scale)
	if !(point{dx, ds}).isFinite() {
		return nil, overflow("tangent")
	}
	return &Outputs{X: dx, S: ds}, nil
}

// Reverse returns the gradient of a loss in the problem that s solved last, given
// its gradient in the outputs. It is the exact transpose of [Solver.Forward].
func (s *Solver) Reverse(ctx context.Context, upstream Outputs) (*Gradient, error) {
	x, err := s.linearise(ctx)
	if err != nil {
		return nil, err
	}
	p, n := &s.problem, len(x)
	err = problem.First(problem.CheckVector("upstream x", upstream.X, n, "variable"), problem.CheckVector("upstream s", upstream.S, n, "variable"))
	if err != nil {
		return nil, err
	}

	// ∂q = ∂s − J⁺ᵀ(∂x + Mᵀ∂s)  and  ∂M = ∂q·xᵀ.
	inX, inQ := orZero(upstream.X, n), orZero(upstream.S, n)
	floats.Mul(inX, p.scale)
	floats.Div(inQ, p.scale)
	s.holdSlacks(inQ)
	p.m.addProduct(inX, inQ, true)
	adjoint, err := s.jacobian.solve(ctx, inX, true)
	if err != nil {
		return nil, err
	}
	floats.Sub(inQ, adjoint)
	floats.Mul(inQ, p.scale)
	g := &Gradient{M: mat.NewDense(n, n, nil), Q: inQ}
	for i, rate := range inQ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !dense.AllFinite(floats.ScaleTo(g.M.RawRowView(i), rate, x)) {
			return nil, overflow("upstream")
		}
	}
	return g, nil
}

// linearise makes sure of s.jacobian, and returns the solution's x.
func (s *Solver) linearise(ctx context.Context) (x []float64, err error) {
	switch {
	case s == nil || s.status == "":
		return nil, fmt.Errorf("the solver holds no solution: %w", diff.ErrNotOptimal)
	case s.status != ipm.Optimal:
		return nil, fmt.Errorf("the status is %s: %w", s.status, diff.ErrNotOptimal)
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case s.jacobian == nil:
		j, err := s.problem.newJacobian(ctx, s.best, s.problem.basis(s.best))
		if err != nil {
			return nil, err
		}
		s.jacobian = j
	}
	return s.problem.unscale(s.best).x, nil
}

// holdSlacks clears the entries of v at which s stays zero.
func (s *Solver) holdSlacks(v []float64) {
	for _, i := range s.jacobian.moving {
		if s.problem.smoothing == 0 || s.problem.free[i] {
			v[i] = 0
		}
	}
}

// orZero returns a copy of a vector that may be absent.
func orZero(v []float64, n int) []float64 {
	full := make([]float64, n)
	copy(full, v)
	return full
}

func overflow(block string) error {
	return &ipm.InputError{Block: block, Reason: "gives a derivative beyond the range of a float64, expected smaller entries"}
}

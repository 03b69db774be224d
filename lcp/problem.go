package lcp

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// mostVariables keeps the gradient in M, which is dense, and each copy of a dense M within 2 GiB.
const mostVariables = 1 << 14

// ErrNotMonotone is wrapped by the error for an M whose symmetric part is indefinite beyond rounding.
var ErrNotMonotone = errors.New("the matrix is not monotone")

// Problem asks for x and s = Mx + Q such that, for each i,
//
//	xᵢ ≥ 0, sᵢ ≥ 0 and xᵢsᵢ = 0,   or sᵢ = 0 if Free[i].
//
// Solving changes no field.
type Problem struct {
	// M is square and monotone. It may be singular.
	M mat.Matrix
	// Q is the vector q, with one entry for each variable.
	Q []float64
	// Free is empty, or says of each variable whether it may have either sign.
	Free []bool
}

// Settings steers a solve. The zero value is the default.
type Settings struct {
	// Tolerance bounds the relative residual and gap of a solution. Zero means 1e-8.
	// Without smoothing a solution is then made exact, wherever the data have one.
	Tolerance float64
	// MaxIterations bounds the iterations. Zero means 500.
	MaxIterations int
	// Smoothing κ > 0 asks for xᵢsᵢ = κ in place of 0. That point is smooth in the
	// data. It exists only if all of those xᵢ and sᵢ can be positive at once.
	Smoothing float64
}

// Solution is the result of a solve. Its vectors are finite whatever the status.
type Solution struct {
	// Status is [ipm.Optimal] if X and S solve the problem, and [ipm.Infeasible] if
	// nothing does. With [ipm.Inaccurate] or [ipm.Limit] they are the best point that was met.
	Status     ipm.Status
	Iterations int
	X, S       []float64

	// Certificate is nil unless the status is Infeasible. It is a v with Qᵀv = −1,
	// vᵢ ≥ 0 and (Mᵀv)ᵢ ≤ 0, but for a free i, where (Mᵀv)ᵢ = 0. Any x and s of the
	// right signs would give the contradiction 0 ≤ vᵀs ≤ −1.
	Certificate []float64
}

func (p *Problem) check() error {
	if p == nil {
		return &ipm.InputError{Block: "problem", Reason: "is nil, expected M and q"}
	}
	n := len(p.Q)
	switch {
	case n == 0:
		return &ipm.InputError{Block: "q", Reason: "is empty, expected one entry for each variable"}
	case n > mostVariables:
		reason := fmt.Sprintf("has %d entries, expected at most %d: the gradient in M is a dense matrix", n, mostVariables)
		return &ipm.InputError{Block: "q", Reason: reason, Err: ipm.ErrTooLarge}
	case len(p.Free) != 0 && len(p.Free) != n:
		return &ipm.InputError{Block: "free", Reason: fmt.Sprintf("has %d entries, expected %d: one for each variable", len(p.Free), n)}
	}
	return problem.First(problem.CheckFinite("q", p.Q), checkSquare("M", p.M, n))
}

func checkSquare(block string, m mat.Matrix, n int) error {
	if rows, cols := problem.Dims(m); rows != n || cols != n {
		return &ipm.InputError{Block: block, Reason: fmt.Sprintf("is %d×%d, expected %d×%[3]d to match q", rows, cols, n)}
	}
	if problem.FormOf(m).Operator {
		return &ipm.InputError{Block: block, Reason: "is an operator, expected a matrix with entries"}
	}
	return nil
}

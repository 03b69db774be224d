package diff

import (
	"context"
	"errors"
	"fmt"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/internal/solver/single"
	"github.com/optlayer/optlayer/ipm"
)

// Outputs holds one number for each output of a solve: a gradient on its way
// into [Reverse], or a change on its way out of [Forward]. An absent vector is zero.
type Outputs struct {
	X, Y, Z, ZL, ZU []float64
	Objective       float64
}

// ErrNotOptimal is wrapped by the error for a solver that holds no optimal solution.
var ErrNotOptimal = errors.New("only an optimal solution has a derivative")

// ErrOverflow reports a derivative that is too large for a float64.
var ErrOverflow = errors.New("the derivative overflows a float64")

// solved is the inside of a solver that holds an optimal solution.
type solved struct {
	single.Solved
	form *problem.Form
}

func open(s *ipm.Solver) (at solved, err error) {
	var status ipm.Status
	if s != nil {
		at.Solved = single.Last((*single.Solver)(s))
	}
	if at.Solved != nil {
		at.form, status = at.Outcome()
	}
	switch status {
	case ipm.Optimal:
		return at, nil
	case "":
		return at, fmt.Errorf("the solver holds no solution: %w", ErrNotOptimal)
	default:
		return at, fmt.Errorf("the status is %s: %w", status, ErrNotOptimal)
	}
}

// Degeneracy says why a solution has no derivative, or one only in some
// directions. The zero value means that it is differentiable.
type Degeneracy struct {
	// WeaklyActive: a constraint holds with equality and a zero multiplier, so
	// the solution has a kink. The derivative is the one-sided one in which
	// that constraint is inactive. In a problem with cones it is not [Verified].
	WeaklyActive bool
	// NonUniqueSolution: x can move at no cost, and the least change in the data
	// can make it jump. The derivative leaves out those directions.
	NonUniqueSolution bool
	// NonUniqueMultipliers: the active constraints are linearly dependent. The
	// derivative of x in Q and c is unaffected. That in the constraints is shared
	// among the dependent ones, and is right for changes that keep them consistent.
	// If one of them is the curved face of a cone, no derivative is [Verified].
	NonUniqueMultipliers bool
}

// Diagnose tells whether the last solution of s is degenerate. It costs about
// two derivatives, and a few more factorisations if the answer is yes. After a
// matrix-free solve it finds only weakly active constraints.
func Diagnose(ctx context.Context, s *ipm.Solver) (Degeneracy, error) {
	at, err := open(s)
	if err != nil {
		return Degeneracy{}, err
	}
	d, err := at.Diagnose(ctx)
	return Degeneracy(d), err
}

// Verified reports whether the last [Reverse] or [Forward] of s can be relied
// on: the constraints that the solution rests on have been checked, and the
// linear solve has converged. It costs nothing. A derivative that is not
// verified is finite, and may be wrong or may not exist; [Diagnose] tells if
// the cause is a degenerate solution.
func Verified(s *ipm.Solver) bool {
	at, err := open(s)
	return err == nil && at.Verified()
}

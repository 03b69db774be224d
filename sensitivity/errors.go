package sensitivity

import (
	"context"
	"errors"
	"fmt"

	"github.com/optlayer/optlayer/ipm"
)

var (
	// ErrNotLinear is wrapped by the error for a range or sweep of a quadratic program.
	ErrNotLinear = errors.New("ranges and sweeps are for linear programs only")
	// ErrNoBasis is wrapped by the error for pivots that did not end at a verified optimal basis.
	ErrNoBasis = errors.New("no optimal basis was found")
)

// NoOptimumError reports that [Analyse] has no optimum to analyse.
type NoOptimumError struct {
	// Solution is what the interior-point method made of Model.Problem, with the
	// certificate of an infeasible or unbounded model. It is never nil.
	Solution *ipm.Solution
	// Err is nil if the status of Solution is the whole reason. Otherwise it is
	// the context's error, or wraps ErrNoBasis.
	Err error
}

func (e *NoOptimumError) Error() string {
	if e.Err != nil {
		return e.Err.Error()
	}
	return "there is no optimum to analyse: the status is " + string(e.Solution.Status)
}

// Unwrap returns Err.
func (e *NoOptimumError) Unwrap() error { return e.Err }

// pivotError marks an error of package simplex, unless it is the context's.
func pivotError(ctx context.Context, err error) error {
	if err == nil || errors.Is(err, ctx.Err()) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrNoBasis, err)
}

func badInput(argument, reason string) error { return &ipm.InputError{Block: argument, Reason: reason} }

package ipm

import "github.com/optlayer/optlayer/internal/solver/problem"

// InputError reports input that cannot be used. Its fields are
//
//	Block  string // "Q", "c", "A", "b", "d", "G", "h", "h_lower", "l", "u", "cones", or the setting or argument
//	Reason string // what was found and what was expected
//	Err    error  // ErrNotConvex, ErrTooLarge or nil
type InputError = problem.InputError

var (
	// ErrNotConvex is wrapped by the error for a Q that is indefinite beyond rounding.
	ErrNotConvex = problem.ErrNotConvex
	// ErrTooLarge is wrapped by the error for a problem whose factor would not fit in memory,
	// or for a [Semidefinite] cone of too high an order.
	ErrTooLarge = problem.ErrTooLarge
)

package problem

import "errors"

// The reasons for refusing a problem that a caller may want to tell apart.
var (
	ErrNotConvex = errors.New("the objective is not convex")
	ErrTooLarge  = errors.New("the problem is too large")
)

// InputError reports a block or setting that cannot be used.
type InputError struct {
	Block  string
	Reason string
	Err    error
}

func (e *InputError) Error() string { return e.Block + ": " + e.Reason }

// Unwrap returns ErrNotConvex, ErrTooLarge or nil.
func (e *InputError) Unwrap() error { return e.Err }

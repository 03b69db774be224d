package layer

import (
	"errors"
	"fmt"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

var (
	errNotSolved        = fmt.Errorf("layer: the graph has not run, or its solve failed: %w", diff.ErrNotOptimal)
	errSecondDerivative = errors.New("layer: second derivatives are not supported")
	errSecondGrad       = errors.New("layer: the layer is already differentiated: call Grad once for a graph")
	errWorkerExited     = errors.New("layer: a callback ended the sample's goroutine with runtime.Goexit")
)

// Cause returns the error that a layer raised in a machine's RunAll,
// without Gorgonia's wrapping, through which errors.Is and
// errors.As cannot see. Any other error, and nil, is returned as it is.
func Cause(err error) error {
	for inner := err; ; {
		var own opError
		if errors.As(inner, &own) {
			return own.error
		}
		var machine interface{ Err() error }
		if !errors.As(inner, &machine) {
			return err
		}
		inner = machine.Err()
	}
}

// opError marks an error as ours on its way through Gorgonia.
type opError struct{ error }

func (e opError) Unwrap() error { return e.error }

func inputError(block, format string, args ...any) error {
	return &ipm.InputError{Block: block, Reason: fmt.Sprintf(format, args...)}
}

// recoverInto turns a panic into an error. Gorgonia panics on much bad input,
// and runs ops on a goroutine of its own, where the caller could not recover.
func recoverInto(err *error) {
	if r := recover(); r != nil {
		*err = opError{fmt.Errorf("layer: recovered from a panic: %v", r)}
	}
}

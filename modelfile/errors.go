package modelfile

import (
	"errors"
	"fmt"
	"strconv"
)

var (
	// ErrInteger is wrapped by the error for a model that [Options.Relax] would let through.
	ErrInteger = errors.New("the model has integer variables")
	// ErrUnsupported is wrapped by the error for a model outside the problem
	// class: one with quadratic constraints that are not convex, cones other than
	// second-order and semidefinite ones, special ordered sets, semi-continuous
	// variables, or indicator or general constraints.
	ErrUnsupported = errors.New("the model is outside the problem class")
)

// ReadError reports a file that cannot be used.
type ReadError struct {
	File string
	// Line counts from 1. It is 0 if no one line is at fault.
	Line int
	// Reason says what was found and what was expected.
	Reason string
	// Err is ErrInteger, ErrUnsupported, ipm.ErrTooLarge, an *ipm.InputError
	// for a block of a JSON file or the order of a cone, an error of the underlying reader, or nil.
	Err error
}

func (e *ReadError) Error() string { return place(e.File, e.Line) + e.Reason }

// Unwrap returns Err.
func (e *ReadError) Unwrap() error { return e.Err }

// errorAt leaves the file's name for Read to fill in.
func errorAt(line int, reason string) error { return &ReadError{Line: line, Reason: reason} }

func place(file string, line int) string {
	switch {
	case file == "" && line == 0:
		return ""
	case file == "":
		return fmt.Sprintf("line %d: ", line)
	case line == 0:
		return file + ": "
	}
	return fmt.Sprintf("%s:%d: ", file, line)
}

// longestQuote keeps a message to a line or two.
const longestQuote = 80

// quote makes a file's text fit for a message: short, and free of control characters.
func quote(text string) string {
	if len(text) > longestQuote {
		return strconv.Quote(text[:longestQuote]) + "…"
	}
	return strconv.Quote(text)
}

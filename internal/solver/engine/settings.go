package engine

import (
	"cmp"
	"fmt"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	defaultTolerance  = 1e-8
	defaultIterations = 500
)

// Settings steers a solve. Zero values are the defaults.
type Settings struct {
	Tolerance     float64
	MaxIterations int
	Smoothing     float64
	Penalty       float64
	MatrixFree    bool // read by the owner of the matrices
	Workers       int
	Progress      func(problem.Iteration)
	// Sprint begins with the iteration that reports no progress.
	Sprint  bool
	Sharing Sharing
	// Spare counts the last lanes, which were loaded only to fill them.
	Spare int
	// Start holds a guess for each lane, or for none.
	Start [dense.Lanes]*problem.Solution
}

// Check reports a setting that cannot be used.
func (s *Settings) Check() error {
	refuse := func(setting string, got float64, expected string) error {
		return &problem.InputError{Block: setting, Reason: fmt.Sprintf("is %g, expected %s", got, expected)}
	}
	switch {
	case !(s.Tolerance >= 0 && s.Tolerance < 1):
		return refuse("tolerance", s.Tolerance, "a number below 1, or 0 for the default")
	case !(s.Smoothing >= 0 && s.Smoothing <= math.MaxFloat64):
		return refuse("smoothing", s.Smoothing, "a finite number, 0 or more")
	case !(s.Penalty == 0 || s.Penalty >= 1/problem.Infinity && s.Penalty <= problem.Infinity):
		return refuse("penalty", s.Penalty, "a positive, finite number, or 0 for hard constraints")
	case s.MaxIterations < 0:
		return refuse("iteration limit", float64(s.MaxIterations), "a positive count, or 0 for the default")
	case s.Workers < 0:
		return refuse("workers", float64(s.Workers), "a positive count, or 0 for all cores")
	}
	return nil
}

// WithDefaults returns s with each zero replaced by its default.
func (s Settings) WithDefaults() Settings {
	s.Tolerance = cmp.Or(s.Tolerance, defaultTolerance)
	s.MaxIterations = cmp.Or(s.MaxIterations, defaultIterations)
	return s
}

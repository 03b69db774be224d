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
	Sprint bool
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

func (s Settings) withDefaults() Settings {
	s.Tolerance = cmp.Or(s.Tolerance, defaultTolerance)
	s.MaxIterations = cmp.Or(s.MaxIterations, defaultIterations)
	return s
}

// Solver is the scratch space of one goroutine. The zero value is ready.
type Solver struct {
	*Instance
	laidOut  layout
	scratch  arena
	admitted scalar // the lanes whose problem fits the instance

	residuals
	floors
	progress
	regulator
	stepper
	refiner
	embedding

	lower, upper     []float64    // on the entries
	byLane           dense.Matrix // a vector with its lanes apart
	onEntry, reduced []float64    // on the entries
	best, spare      snapshot
	only             [1]attempt
}

// attach points s at an instance and sizes the scratch space for it.
func (s *Solver) attach(in *Instance) {
	s.Instance = in
	if s.laidOut == in.layout() {
		return
	}
	s.laidOut = in.layout()
	s.lower, s.upper = dense.Resize(s.lower, in.entries()*in.width), dense.Resize(s.upper, in.entries()*in.width)
	s.scratch.layOut(func() {
		a := &s.scratch
		s.onEntry, s.reduced = in.onEntries(a), in.onEntries(a)
		s.residuals.layOut(in, a)
		s.floors.layOut(in, a)
		s.stepper.layOut(in, a)
		s.refiner.layOut(in, a)
		s.best.layOut(in, a)
		s.spare.layOut(in, a)
	})
}

// snapshot is a saved iterate.
type snapshot struct {
	point         stacked
	slack, active []float64
}

func (v *snapshot) layOut(in *Instance, a *arena) {
	v.point, v.slack, v.active = in.stack(a), in.onSides(a), in.onSides(a)
}

func (s *Solver) save(to *snapshot) {
	copy(to.point.all, s.point.all)
	copy(to.slack, s.slack)
	copy(to.active, s.active)
}

func (s *Solver) restore(from *snapshot, lanes scalar) {
	if none(lanes) {
		return
	}
	dense.Blend(s.point.all, &lanes, from.point.all)
	dense.Blend(s.slack, &lanes, from.slack)
	dense.Blend(s.active, &lanes, from.active)
}

// layout holds the sizes that the scratch space depends on.
type layout struct{ variables, rows, sides, width int }

func (in *Instance) layout() layout {
	return layout{in.matrices.N, in.matrices.M, in.sides.count(), in.width}
}

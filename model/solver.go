package model

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Values holds numbers by name: a slice for each sample, or a single slice for
// a parameter that all samples share. A matrix is laid out row by row.
type Values map[string][][]float64

// Solver solves one batch of a program after another, of any size, and keeps what
// is needed to differentiate the last. Once it has seen a size it allocates nothing.
// Only one goroutine at a time may use it: make one for each.
type Solver struct {
	program *Program
	instance

	solver    batch.Solver
	solutions []ipm.Solution
	isSolved  bool
	outputs   []table // without rows unless asked for
	result    Values

	backward
}

// NewSolver returns a solver of the program.
func (p *Program) NewSolver() *Solver {
	return &Solver{
		program: p, outputs: make([]table, len(p.outputIndex)), result: Values{},
		backward: backward{gradients: make([]table, len(p.parameterIndex)+1), gradient: Values{}},
	}
}

// Solve returns the named outputs, or all if none is named, with a slice for each sample.
// They belong to s and are overwritten by its next Solve. Every parameter needs a value.
//
// A sample that is not optimal is a *[batch.SampleError], unless failures are allowed.
// Bad input is an *[ipm.InputError] in the model's names, inside a SampleError if it
// concerns one sample. The penalty softens the constraints, but for bounds.
func (s *Solver) Solve(ctx context.Context, values Values, settings batch.Settings, outputs ...string) (Values, error) {
	s.solutions, s.isSolved, s.unverified = nil, false, s.unverified[:0]
	if s.program == nil || s.program.hard == nil {
		return nil, inputError("solver", "has no program, expected one from Compile and NewSolver")
	}
	f, penalty := s.program.hard, settings.Penalty
	if penalty > 0 && problem.IsFinite(penalty) { // the batch refuses what is not valid
		var err error
		if f, err = s.program.soft(); err != nil {
			return nil, err
		}
		settings.Penalty = 0
	}
	if s.form != nil && s.form != f {
		settings.Start = nil // it has other columns
	}
	if err := checkNames(outputs, s.program.outputIndex, "output"); err != nil {
		return nil, err
	}
	if err := s.load(f, values, penalty, isWanted(outputs, Objective)); err != nil {
		return nil, err
	}
	if err := s.uncross(settings.AllowFailures); err != nil {
		return nil, err
	}
	solutions, err := s.solver.Solve(ctx, &s.problem, settings)
	s.solutions = solutions
	if err != nil {
		return nil, s.form.translate(err)
	}
	s.failCrossed(solutions)
	s.gather(outputs)
	s.isSolved = true
	return s.result, nil
}

// gather reads the wanted outputs off the solutions.
func (s *Solver) gather(names []string) {
	clear(s.result)
	for k := range s.outputs {
		s.outputs[k].resize(0, 0)
	}
	eachNamed(names, s.program.outputIndex, func(name string, k int) {
		t := &s.outputs[k]
		if name == Objective {
			t.reset(s.samples, 1)
			for sample := range s.solutions {
				if solution := &s.solutions[sample]; solution.Status == ipm.Optimal {
					t.data[sample] = s.form.sense * s.objectiveAt(sample, solution.X)
				}
			}
		} else {
			o := &s.form.outputs[k]
			t.reset(s.samples, o.shape.size())
			for sample, dst := range t.rows {
				solution := &s.solutions[sample]
				sources := [sourceCount][]float64{solution.X, solution.Y, solution.Z, solution.ZL, solution.ZU}
				for _, p := range o.picks {
					dst[p.entry] += s.weightOf(p, sample) * sources[p.source][p.index]
				}
			}
		}
		s.result[name] = t.rows
	})
}

// Solutions gives the Status and Iterations of each sample of the last batch, also if a failed
// one ended it, and serves as [batch.Settings.Start]. The other fields are those of the compiled
// problem, whose layout may change between releases. The next Solve overwrites them.
func (s *Solver) Solutions() []ipm.Solution { return s.solutions }

// Diagnose tells whether the solution of one sample of the last batch is degenerate.
// A function in a constraint that does not bind counts as a solution that is not unique.
func (s *Solver) Diagnose(ctx context.Context, sample int) (diff.Degeneracy, error) {
	if !s.isSolved {
		return diff.Degeneracy{}, errUnsolved
	}
	if sample >= 0 && sample < s.samples && s.solutions[sample].Status != ipm.Optimal {
		return diff.Degeneracy{}, &batch.SampleError{Sample: sample, Err: fmt.Errorf("the status is %s: %w", s.solutions[sample].Status, diff.ErrNotOptimal)}
	}
	return s.solver.Diagnose(ctx, sample)
}

var errUnsolved = fmt.Errorf("the solver holds no solved batch: %w", diff.ErrNotOptimal)

// translate puts the solver's error for a Q that is not convex into the model's terms. It changes err.
func (f *form) translate(err error) error {
	if bad, ok := errors.AsType[*ipm.InputError](err); ok && errors.Is(bad, ipm.ErrNotConvex) {
		bad.Block = Objective
		bad.Reason = "is not convex in " + strings.Join(f.formNames, " or ") +
			", expected a matrix that is positive semidefinite when times its weight, or negative if maximised: " +
			"for a learned one, write SumSquares(F.Mul(x)) with a factor F"
	}
	return err
}

package batch

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Settings steers a batch. The zero value is the default.
type Settings struct {
	// Tolerance, MaxIterations, Smoothing, Penalty and MatrixFree are those of [ipm.Settings].
	Tolerance     float64
	MaxIterations int
	Smoothing     float64
	Penalty       float64
	MatrixFree    bool
	// Workers bounds the goroutines. Zero means one for each core.
	Workers int
	// AllowFailures lets a sample end with any status. One that is not optimal
	// then has finite outputs, an objective of 0 and a zero gradient.
	AllowFailures bool
	// Start is empty, or holds an [ipm.Settings.Start] for each sample. They may
	// be solutions that the same solver returned last.
	Start []ipm.Solution
}

// Solver solves one batch after another, and keeps what is needed to
// differentiate the last. Once it has seen the sizes and sparsity patterns it
// allocates nothing, but for the first time that a batch is harder than all
// before. The zero value is ready. A Solver must not be copied after use,
// or used by two goroutines at once.
type Solver struct {
	census
	problem     *Problem     // only during Solve
	form        problem.Form // of sample 0
	settings    Settings
	workerLimit int
	isSolved    bool
	batches     uint64 // so far

	analyses          kkt.Analyses
	shared            ownMatrices
	sharedLanes       kkt.Matrices
	taskSize          int   // 8 if samples run in lanes, else 1
	seats             []int // the sample in each
	groups            []*group
	members           []member
	solutions, starts []ipm.Solution

	crew
	backward
}

// Solve returns a solution for each sample. They belong to s and are
// overwritten by its next Solve. The solver copies what it needs of p.
//
// A sample that is not optimal is a [*SampleError], returned together with the
// solutions, unless failures are allowed. Bad input is an [*ipm.InputError],
// inside a SampleError if it concerns one sample.
func (s *Solver) Solve(ctx context.Context, p *Problem, settings Settings) ([]ipm.Solution, error) {
	s.problem, s.settings, s.isSolved, s.unverified = p, settings, false, s.unverified[:0]
	defer func() { s.problem, s.settings.Start = nil, nil }()
	if err := s.check(ctx); err != nil {
		return nil, err
	}
	s.batches++
	s.copyStarts()
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	tasks := s.taskCount()
	if err := s.share(ctx, 0, tasks, (*Solver).solveTask); err != nil {
		return nil, err
	}
	s.seatPostponed()
	if err := s.share(ctx, tasks, s.taskCount(), (*Solver).solveTask); err != nil {
		return nil, err
	}
	for i := range s.solutions {
		if solution := &s.solutions[i]; solution.Status != ipm.Optimal {
			if !settings.AllowFailures {
				return s.solutions, &SampleError{Sample: i, Status: solution.Status}
			}
			solution.Objective = 0
		}
	}
	s.isSolved = true
	return s.solutions, nil
}

// check checks the settings and the first sample; the workers check the others.
func (s *Solver) check(ctx context.Context) (err error) {
	if s.census, err = s.problem.census(); err != nil {
		return err
	}
	var first problem.Problem
	s.problem.sample(&first, 0)
	settings := s.engineSettings()
	if err := problem.First(settings.Check(), s.blame(0, first.CheckShape()), first.CheckFactorable(s.settings.MatrixFree), ctx.Err()); err != nil {
		return err
	}
	if err := first.CheckVectors(); err != nil {
		return s.blame(0, err)
	}
	if starts := len(s.settings.Start); starts > 0 && starts != s.samples {
		return &ipm.InputError{Block: "start", Reason: fmt.Sprintf("has %d solutions, expected one for each of %d samples", starts, s.samples)}
	}
	s.form, s.workerLimit = first.Form(), cmp.Or(s.settings.Workers, runtime.GOMAXPROCS(0))
	return nil
}

// copyStarts frees the starts from the solutions, which are about to be overwritten.
func (s *Solver) copyStarts() {
	s.starts = extend(s.starts, len(s.settings.Start))
	for i, from := range s.settings.Start {
		to := &s.starts[i]
		to.X, to.Y, to.Z = append(to.X[:0], from.X...), append(to.Y[:0], from.Y...), append(to.Z[:0], from.Z...)
		to.ZL, to.ZU = append(to.ZL[:0], from.ZL...), append(to.ZU[:0], from.ZU...)
	}
	s.settings.Start = s.starts
}

func (s *Solver) engineSettings() engine.Settings {
	return engine.Settings{
		Tolerance: s.settings.Tolerance, MaxIterations: s.settings.MaxIterations,
		Smoothing: s.settings.Smoothing, Penalty: s.settings.Penalty, Workers: s.settings.Workers, Sprint: true,
	}
}

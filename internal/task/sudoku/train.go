package sudoku

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/optlayer/optlayer/internal/train"
)

const (
	// holdOut is the reciprocal of the share of the examples that is kept for the test.
	holdOut = 10
	// defaultSteps is about three times what the model needs, on a large set or a small one.
	defaultSteps = 360
	// maxBatch keeps the solver's memory, which grows with the batch, below a gigabyte or so.
	maxBatch = 10_000
	// maxEpochs is days of training, and keeps the count of steps from overflowing.
	maxEpochs = 1_000_000
)

// Options steers a run.
type Options struct {
	Seed uint64 `json:"seed"`
	// Epochs of zero means as many as make defaultSteps steps.
	Epochs    int     `json:"epochs"`
	Batch     int     `json:"batch"`
	Rate      float64 `json:"rate"`
	Smoothing float64 `json:"smoothing"`
}

// DefaultOptions returns the paper's batch and rate, and a little smoothing, which ends at a lower loss.
func DefaultOptions() Options { return Options{Seed: 1, Batch: 150, Rate: 0.1, Smoothing: 1e-4} }

// Check returns an error that names the first option that is out of range.
func (o Options) Check() error {
	switch {
	case o.Epochs < 0 || o.Epochs > maxEpochs:
		return fmt.Errorf("epochs is %d, expected 1 to %d, or 0 for the default", o.Epochs, maxEpochs)
	case o.Batch < 1 || o.Batch > maxBatch:
		return fmt.Errorf("batch is %d, expected 1 to %d", o.Batch, maxBatch)
	case !(o.Rate > 0) || math.IsInf(o.Rate, 1):
		return fmt.Errorf("rate is %v, expected a finite positive number", o.Rate)
	case !(o.Smoothing >= 0) || math.IsInf(o.Smoothing, 1):
		return fmt.Errorf("smoothing is %v, expected a finite number that is not negative", o.Smoothing)
	}
	return nil
}

// Result is the outcome of a run, and its summary.json.
type Result struct {
	Task    string `json:"task"`
	Options        // as used, with the defaults filled in

	TrainBoards      int `json:"train_boards"`
	TestBoards       int `json:"test_boards"`
	TestBoardsSolved int `json:"test_boards_solved"`
	// A board counts only if every cell equals the given solution.
	TestBoardAccuracy float64 `json:"test_board_accuracy"`
	TestCellAccuracy  float64 `json:"test_cell_accuracy"`

	EpochLosses   []float64 `json:"epoch_losses"`
	FailedSamples int       `json:"failed_samples"`
	Seconds       float64   `json:"seconds"`

	// Shown is the first held-out example, and Answer is what the model made of it.
	Shown  Example `json:"-"`
	Answer Board   `json:"-"`
}

// Train learns from all but the last tenth of the examples, and tests on that
// tenth. With nil examples it generates its own. The options must pass [Options.Check].
func Train(ctx context.Context, examples []Example, options Options, progress *train.Progress) (*Result, error) {
	began := time.Now()
	rng := train.NewRand(options.Seed)
	model := newParameters(rng)
	if examples == nil {
		examples = generate(rng, generated)
	}
	split := len(examples) - len(examples)/holdOut
	training, test := examples[:split], examples[split:]

	plan := train.Plan{Seed: options.Seed, Examples: split, Batch: min(options.Batch, split), Epochs: options.Epochs}
	if plan.Epochs == 0 {
		plan.Epochs = (defaultSteps-1)/plan.StepsPerEpoch() + 1
	}
	options.Batch, options.Epochs = plan.Batch, plan.Epochs
	result := &Result{Task: "sudoku", Options: options, TrainBoards: len(training), TestBoards: len(test)}
	progress.Printf("Training on %d boards, holding out %d", len(training), len(test))
	if err := result.fit(ctx, model, training, plan, progress); err != nil {
		return nil, err
	}
	answers, err := model.solve(ctx, test, plan.Batch, options.Smoothing)
	if err != nil {
		return nil, fmt.Errorf("solving the held-out boards: %w", err)
	}
	result.score(test, answers)
	result.Seconds = time.Since(began).Seconds()
	return result, nil
}

func (r *Result) fit(ctx context.Context, model parameters, examples []Example, plan train.Plan, progress *train.Progress) error {
	network, err := newNetwork(ctx, model, plan.Batch, r.Smoothing)
	if err != nil {
		return err
	}
	learner, err := newLearner(network, examples, r.Rate)
	if err != nil {
		return err
	}
	defer learner.machine.Close()
	r.EpochLosses, err = train.Run(ctx, plan, learner.step, progress)
	if r.FailedSamples = learner.failures; r.FailedSamples > 0 {
		progress.Printf("warning: %d solves were not optimal and gave no gradient", r.FailedSamples)
	}
	return err
}

func (r *Result) score(test []Example, answers []Board) {
	rightCells := 0
	for k, answer := range answers {
		if answer == test[k].Solution {
			r.TestBoardsSolved++
		}
		for cell, digit := range answer {
			if digit == test[k].Solution[cell] {
				rightCells++
			}
		}
	}
	r.TestBoardAccuracy = float64(r.TestBoardsSolved) / float64(len(test))
	r.TestCellAccuracy = float64(rightCells) / float64(len(test)*cells)
	r.Shown, r.Answer = test[0], answers[0]
}

package testset

import (
	"context"
	"fmt"
	"math"

	"github.com/optlayer/optlayer/internal/report/outcome"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// objectiveTolerance allows for published optima that have only eight digits.
const objectiveTolerance = 1e-6

// perTolerance scales that for a looser solve, which claims less.
const perTolerance = 100

// refused stands in for the status of a model that could not be read or solved.
const refused ipm.Status = "error"

// Verdict judges a result against the known answer.
type Verdict string

const (
	// Solved means the right status and, if that is optimal, the right objective.
	Solved Verdict = "solved"
	// Failed means that the solver made no claim.
	Failed Verdict = "failed"
	// False means that the solver made a wrong claim.
	False Verdict = "false"
)

// Outcome is what became of a case.
type Outcome struct {
	Case
	Rows, Columns, Nonzeros int

	Got        ipm.Status
	Iterations int
	Seconds    float64
	Objective  float64
	// RelativeError is that of the objective, or NaN if there is nothing to compare.
	RelativeError float64
	Verdict       Verdict
	// Warnings holds the reader's, and the reason if the model was refused.
	Warnings []string
}

// Run reads and solves the case.
func (c Case) Run(ctx context.Context, reading modelfile.Options, options outcome.Options) Outcome {
	o := Outcome{Case: c, Got: refused, Objective: math.NaN(), RelativeError: math.NaN(), Verdict: Failed}
	m, err := modelfile.ReadFile(c.Path, reading)
	if err != nil {
		o.Warnings = []string{err.Error()}
		return o
	}
	o.Rows, o.Columns, o.Nonzeros, o.Warnings = len(m.Rows), len(m.Columns), outcome.Nonzeros(m), m.Warnings
	r, err := outcome.Solve(ctx, m, options)
	if err != nil {
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s: %v", c.Path, err))
		return o
	}
	o.Got, o.Iterations, o.Objective, o.Seconds = r.Solution.Status, r.Solution.Iterations, r.Solution.Objective, r.Elapsed.Seconds()
	o.RelativeError = relativeError(o.Objective, c.Optimum, m.Problem.Constant)
	o.Verdict = judge(o.Got, c.Status, o.RelativeError, max(objectiveTolerance, perTolerance*options.Settings.Tolerance))
	return o
}

func relativeError(objective, optimum, constant float64) float64 {
	scale := math.Abs(optimum)
	if optimum == 0 {
		// A zero that is reached by cancelling the constant is only as accurate as that.
		scale = math.Abs(constant)
	}
	return math.Abs(objective-optimum) / max(1, scale)
}

func judge(got, want ipm.Status, relativeError, allowed float64) Verdict {
	switch {
	case got == ipm.Inaccurate || got == ipm.Limit:
		return Failed
	case got == want && (want != ipm.Optimal || relativeError <= allowed):
		return Solved
	}
	return False
}

// Summary adds up the outcomes of a run.
type Summary struct {
	Models, Solved, False int
	// MeanSeconds is the geometric mean over the models that reached the solver, solved or not.
	MeanSeconds float64
}

// shortestTime keeps a coarse clock's zero from wiping out the geometric mean.
const shortestTime = 1e-6

// Summarise counts the verdicts and averages the times.
func Summarise(outcomes []Outcome) Summary {
	s := Summary{Models: len(outcomes)}
	var logSum, timed float64
	for _, o := range outcomes {
		switch o.Verdict {
		case Solved:
			s.Solved++
		case False:
			s.False++
		}
		if o.Got != refused {
			logSum += math.Log(max(o.Seconds, shortestTime))
			timed++
		}
	}
	s.MeanSeconds = math.Exp(logSum / timed)
	return s
}

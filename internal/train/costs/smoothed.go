package costs

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

const (
	// probeRows is enough to find a model on which smoothed solves often fail.
	probeRows = 32
	// stiffness lets a row give way by about the solver's tolerance.
	stiffness = 1e8
	// ridge is what the largest entry of any best decision costs, twice over, in units of the objective.
	// That moves no decision much, and stops a costless variable at a few times that entry.
	ridge = 1e-2
)

// smoothed is the problem that is trained through, in the unit of the objective.
type smoothed struct {
	problem  ipm.Problem
	settings layer.Settings
}

// smooth returns the model itself if it has a central path. Many real models have none, because
// their rows pin a variable to its bound, or because a variable can grow at no cost.
// Such a model gets soft rows, which cure the first, and a ridge, which cures the second.
func (h *History) smooth(ctx context.Context, smoothing float64, progress *train.Progress) (smoothed, error) {
	s := smoothed{h.model.Problem, layer.Settings{Smoothing: smoothing, AllowFailures: true, Context: ctx}}
	probe, err := solveRows(ctx, &s.problem, rows(h.costs, 0, min(probeRows, h.split)), h.unit, batch.Settings{Smoothing: smoothing}, progress)
	s.problem.Q = divided(s.problem.Q, h.unit)
	if err != nil || !slices.ContainsFunc(probe, func(d decision) bool { return d.status != ipm.Optimal }) {
		return s, err
	}
	progress.Printf("The model has no central path, so training softens its rows and adds a small ridge. The test does not.")
	largest := 0.0
	for _, d := range h.best[:h.split] {
		largest = max(largest, floats.Norm(d.x, math.Inf(1)))
	}
	n := len(s.problem.C)
	var q mat.Matrix = mat.NewDiagDense(n, slices.Repeat([]float64{ridge / (largest * largest)}, n))
	if s.problem.Q != nil {
		var sum mat.Dense
		sum.Add(s.problem.Q, q)
		q = &sum
	}
	s.problem.Q, s.settings.Penalty = q, stiffness
	return s, nil
}

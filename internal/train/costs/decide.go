package costs

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/ipm"
)

// solveBatch keeps every core busy and the solver's memory small.
const solveBatch = 128

// decision is an exact solution for some costs.
type decision struct {
	status ipm.Status
	x      []float64
	// rest is the part of the objective that does not depend on the costs: ½xᵀQx and the constant.
	rest float64
}

// objective returns what the decision comes to at the given costs.
func (d decision) objective(costs []float64) float64 { return floats.Dot(costs, d.x) + d.rest }

// decide solves the problem for each row of costs. It solves in the given unit
// of the objective, so that no tolerance depends on the units of the file.
func decide(ctx context.Context, problem *ipm.Problem, costs train.Array, unit float64, progress *train.Progress) ([]decision, error) {
	progress.Start("solving", costs.Shape[0])
	defer progress.Stop()
	problems := batch.Problem{
		Q: shared(divided(problem.Q, unit)), A: shared(problem.A), G: shared(problem.G),
		B: sharedVector(problem.B), H: sharedVector(problem.H), HLower: sharedVector(problem.HLower),
		L: sharedVector(problem.L), U: sharedVector(problem.U),
	}
	var solver batch.Solver
	var decisions []decision
	for part := range slices.Chunk(costs.Data, solveBatch*costs.Shape[1]) {
		inUnits := floats.ScaleTo(make([]float64, len(part)), 1/unit, part)
		problems.C = slices.Collect(slices.Chunk(inUnits, costs.Shape[1]))
		solutions, err := solver.Solve(ctx, &problems, batch.Settings{AllowFailures: true})
		if err != nil {
			return nil, err
		}
		for k, s := range solutions {
			d := decision{s.Status, slices.Clone(s.X), problem.Constant}
			if problem.Q != nil {
				d.rest += unit * (s.Objective - floats.Dot(problems.C[k], s.X))
			}
			decisions = append(decisions, d)
		}
		progress.Advance(len(solutions))
	}
	return decisions, nil
}

func shared(m mat.Matrix) []mat.Matrix {
	if m == nil {
		return nil
	}
	return []mat.Matrix{m}
}

func sharedVector(v []float64) [][]float64 {
	if v == nil {
		return nil
	}
	return [][]float64{v}
}

// divided returns q/unit, which is sparse if q is, and nil if q is.
func divided(q mat.Matrix, unit float64) mat.Matrix {
	switch q := q.(type) {
	case nil:
		return nil
	case *ipm.Sparse:
		_, _, values := q.Entries()
		result, _ := q.WithValues(floats.ScaleTo(make([]float64, len(values)), 1/unit, values)) // the length is right
		return result
	default:
		var result mat.Dense
		result.Scale(1/unit, q)
		return &result
	}
}

package batch_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
)

// Two points are projected onto one simplex. The loss is the sum of their first coordinates.
func ExampleSolver() {
	ctx := context.Background()
	var solver batch.Solver
	solutions, err := solver.Solve(ctx, &batch.Problem{
		Q: []mat.Matrix{mat.NewDiagDense(3, []float64{1, 1, 1})},
		C: [][]float64{{-0.8, -0.6, 0.2}, {-3, 0, 0}},
		A: []mat.Matrix{mat.NewDense(1, 3, []float64{1, 1, 1})},
		B: [][]float64{{1}},
		L: [][]float64{{0, 0, 0}},
	}, batch.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	first := diff.Outputs{X: []float64{1, 0, 0}}
	gradient, err := solver.Reverse(ctx, []diff.Outputs{first, first}, batch.B)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x %.2f and %.2f, gradient in b %.2f\n", solutions[0].X, solutions[1].X, gradient.B[0])
	// Output: x [0.60 0.40 0.00] and [1.00 0.00 0.00], gradient in b [1.50]
}

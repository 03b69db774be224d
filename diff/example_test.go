package diff_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

// solved returns a solver that has projected (0.8, 0.6, −0.2) onto the simplex.
func solved(ctx context.Context) *ipm.Solver {
	var solver ipm.Solver
	if _, err := solver.Solve(ctx, &ipm.Problem{
		Q: mat.NewDiagDense(3, []float64{1, 1, 1}),
		C: []float64{-0.8, -0.6, 0.2},
		A: mat.NewDense(1, 3, []float64{1, 1, 1}),
		B: []float64{1},
		L: []float64{0, 0, 0},
	}, ipm.Settings{}); err != nil {
		log.Fatal(err)
	}
	return &solver
}

// How the first variable depends on all of the data.
func ExampleReverse() {
	ctx := context.Background()
	gradient, err := diff.Reverse(ctx, solved(ctx), diff.Outputs{X: []float64{1, 0, 0}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("c %.2f b %.2f\n", gradient.C[:2], gradient.B)
	// Output: c [-0.50 0.50] b [0.50]
}

// How all of the outputs depend on the third lower bound.
func ExampleForward() {
	ctx := context.Background()
	change, err := diff.Forward(ctx, solved(ctx), &ipm.Problem{L: []float64{0, 0, 1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x %.2f objective %.2f\n", change.X, change.Objective)
	// Output: x [-0.50 -0.50 1.00] objective 0.40
}

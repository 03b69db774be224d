package lcp_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/lcp"
)

// Three firms choose their outputs x. Firm i sells at the price 12 − xᵢ − Σ bᵢⱼxⱼ,
// and the rivals hurt each other unequally, so M is not symmetric. A firm either
// makes nothing, or so much that its marginal loss sᵢ is zero.
func Example() {
	costs := []float64{1, 2.5, 11}
	market := lcp.Problem{
		M: mat.NewDense(3, 3, []float64{
			2, 1, 0.5,
			0.25, 2, 0.5,
			1, 1, 2,
		}),
		Q: []float64{costs[0] - 12, costs[1] - 12, costs[2] - 12},
	}
	ctx := context.Background()
	var solver lcp.Solver
	equilibrium, err := solver.Solve(ctx, &market, lcp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: outputs %.3f\n", equilibrium.Status, equilibrium.X)

	// How does the total output answer to a tax on each firm?
	gradient, err := solver.Reverse(ctx, lcp.Outputs{X: []float64{1, 1, 1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("per unit of tax: %.3f\n", gradient.Q)
	// Output:
	// optimal: outputs [3.333 4.333 0.000]
	// per unit of tax: [-0.467 -0.267 0.000]
}

// In a zero-sum game the row player pays xᵀAy. Each player's strategy is complementary
// to the regret of its moves, and a free variable for each makes it sum to 1.
func ExampleSolve_matrixGame() {
	// A = [3 −1; −2 1]. The variables are x₁, x₂, y₁, y₂ and the value, as each player sees it.
	game := lcp.Problem{
		M: mat.NewDense(6, 6, []float64{
			0, 0, 3, -1, -1, 0,
			0, 0, -2, 1, -1, 0,
			-3, 2, 0, 0, 0, 1,
			1, -1, 0, 0, 0, 1,
			1, 1, 0, 0, 0, 0,
			0, 0, -1, -1, 0, 0,
		}),
		Q:    []float64{0, 0, 0, 0, -1, 1},
		Free: []bool{false, false, false, false, true, true},
	}
	s, err := lcp.Solve(context.Background(), &game, lcp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x %.3f, y %.3f, value %.3f\n", s.X[:2], s.X[2:4], s.X[4])
	// Output: x [0.429 0.571], y [0.286 0.714], value 0.143
}

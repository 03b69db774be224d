package ipm_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// The point of the simplex that is nearest to (0.8, 0.6, −0.2).
func ExampleSolve() {
	solution, err := ipm.Solve(context.Background(), &ipm.Problem{
		Q: mat.NewDiagDense(3, []float64{1, 1, 1}),
		C: []float64{-0.8, -0.6, 0.2},
		A: mat.NewDense(1, 3, []float64{1, 1, 1}),
		B: []float64{1},
		L: []float64{0, 0, 0},
	}, ipm.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.3f\n", solution.Status, solution.X)
	// Output: optimal [0.600 0.400 0.000]
}

// Two numbers of at most 1 cannot add up to 3. The certificate adds the row to both upper bounds.
func ExampleSolve_infeasible() {
	solution, err := ipm.Solve(context.Background(), &ipm.Problem{
		C:      []float64{1, 1},
		G:      mat.NewDense(1, 2, []float64{1, 1}),
		HLower: []float64{3},
		U:      []float64{1, 1},
	}, ipm.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s z %.0f zu %.0f\n", solution.Status, solution.Certificate.Z, solution.Certificate.ZU)
	// Output: infeasible z [-1] zu [1 1]
}

func ExampleNewSparse() {
	g, err := ipm.NewSparse(2, 3, []int{0, 0, 1}, []int{0, 1, 2}, []float64{1, 2, 1})
	if err != nil {
		log.Fatal(err)
	}
	solution, err := ipm.Solve(context.Background(), &ipm.Problem{
		C: []float64{-1, -1, -1}, G: g, H: []float64{4, 5}, L: []float64{0, 0, 0},
	}, ipm.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", solution.X)
	// Output: [4.000 0.000 5.000]
}

// The largest eigenvalue of [2 1; 1 2] is the least t for which the slack [t−2 −1; −1 t−2] is semidefinite.
func ExampleCone() {
	solution, err := ipm.Solve(context.Background(), &ipm.Problem{
		C:     []float64{1},
		G:     mat.NewDense(3, 1, []float64{-1, 0, -1}),
		H:     []float64{-2, -math.Sqrt2, -2},
		Cones: []ipm.Cone{{Kind: ipm.Semidefinite, Row: 0, Size: 2}},
	}, ipm.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("t %.3f z %.3f\n", solution.X, solution.Z)
	// Output: t [3.000] z [0.500 0.707 0.500]
}

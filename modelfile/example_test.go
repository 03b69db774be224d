package modelfile_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

func ExampleRead() {
	const plan = `
Maximize
 profit: 10 a + 8 b
Subject To
 cutting: 7 a + 4 b <= 56
 sewing:  3 a + 5 b <= 45
End`
	model, err := modelfile.Read(strings.NewReader(plan), "plan.lp", modelfile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range model.Warnings {
		log.Print(warning)
	}
	solution, err := ipm.Solve(context.Background(), &model.Problem, ipm.Settings{})
	if err != nil {
		log.Fatal(err)
	}

	objective := solution.Objective
	if model.Maximise {
		objective = -objective
	}
	fmt.Printf("%s: %s = %.3f\n", solution.Status, model.ObjectiveName, objective)
	for j, name := range model.Columns {
		fmt.Printf("%s = %.3f\n", name, solution.X[j])
	}
	// Output:
	// optimal: profit = 94.609
	// a = 4.348
	// b = 6.391
}

func ExampleWriteMPS() {
	model := &modelfile.Model{
		Name:    "mix",
		Columns: []string{"oats", "rye"},
		Problem: ipm.Problem{
			C: []float64{2, 3},
			A: mat.NewDense(1, 2, []float64{1, 1}), B: []float64{10},
			L: []float64{0, 4},
		},
	}
	if err := modelfile.WriteMPS(os.Stdout, model); err != nil {
		log.Fatal(err)
	}
	// Output:
	// NAME          mix
	// ROWS
	//  N  obj
	//  E  A0
	// COLUMNS
	//     oats      obj       2
	//     oats      A0        1
	//     rye       obj       3
	//     rye       A0        1
	// RHS
	//     RHS       A0        10
	// BOUNDS
	//  LO BND       rye       4
	// ENDATA
}

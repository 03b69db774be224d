package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/model"
)

// A ratio of affine functions is not convex, but the points at which it is at most some level
// are a convex set: where cost − level·output ≤ 0, as long as the output is positive. So the level
// is a parameter, and bisection finds the least that can be met, with one compiled program.
//
// Asking for the least cost − level·output, instead of for any point that makes it negative,
// keeps each problem feasible and well posed however close the level comes to the answer.
func Example_quasiconvex() {
	m := model.New()
	hours, level := m.Variable("hours", 2), m.Parameter("level")
	cost, output := model.Vector(2, 5).Dot(hours).Add(model.Scalar(12)), model.Vector(1, 2).Dot(hours)
	m.Minimise(cost.Sub(level.Mul(output)))
	m.Require("shifts", hours.Between(model.Scalar(1), model.Scalar(6)))
	m.Require("staff", hours.Sum().AtMost(model.Scalar(8)))
	program, err := m.Compile()
	if err != nil {
		log.Fatal(err)
	}

	solver := program.NewSolver()
	var best []float64
	low, high := 0.0, 10.0 // the least ratio lies between these
	for high-low > 1e-6 {
		middle := (low + high) / 2
		outputs, err := solver.Solve(context.Background(), model.Values{"level": {{middle}}}, batch.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		if outputs[model.Objective][0][0] <= 0 {
			high, best = middle, append(best[:0], outputs["hours"][0]...) // the next Solve overwrites its outputs
		} else {
			low = middle
		}
	}
	fmt.Printf("the least cost for each unit is %.4f, with the hours %.2f\n", high, best)
	// Output:
	// the least cost for each unit is 3.2857, with the hours [2.00 6.00]
}

// Sudoku learns the rules of 4×4 Sudoku from examples. With a puzzle coded one-hot as p, the layer's answer
//
//	minimises 0.05‖x‖² − pᵀx   subject to   Ax = A·exp(w),  x ≥ 0,
//
// and A and w, which start knowing nothing, are trained to make that answer the solution.
package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

const (
	variables = 16 * 4 // one for each digit in each cell
	rules     = 40
	batch     = 150
	steps     = 240
)

func main() {
	if _, err := learn(steps); err != nil {
		log.Fatal(err)
	}
}

// learn trains the model, and returns how many boards of the last batch it solved before learning from them.
func learn(steps int) (solved int, err error) {
	rng := rand.New(rand.NewPCG(1, 2))
	g := G.NewGraph()
	input := func(name string, data []float64, shape ...int) *G.Node {
		return G.NodeFromAny(g, tensor.New(tensor.WithShape(shape...), tensor.WithBacking(data)), G.WithName(name))
	}
	start := make([]float64, rules*variables)
	for k := range start {
		start[k] = rng.Float64()
	}
	puzzles, solutions := make([]float64, batch*variables), make([]float64, batch*variables)
	a, w := input("A", start, rules, variables), input("w", make([]float64, variables), variables)
	p, target := input("p", puzzles, batch, variables), input("target", solutions, batch, variables)

	// Q and the bounds are fixed. A and b are shared by the batch; c has a row for each sample.
	fixed := ipm.Problem{
		Q: mat.NewDiagDense(variables, slices.Repeat([]float64{0.1}, variables)),
		L: make([]float64, variables),
	}
	nodes := layer.Nodes{C: G.Must(G.Neg(p)), A: a, B: G.Must(G.Mul(a, G.Must(G.Exp(w))))}
	qp, err := layer.New(&fixed, nodes, layer.Settings{Smoothing: 1e-4})
	if err != nil {
		return 0, err
	}
	loss := G.Must(G.Mean(G.Must(G.Square(G.Must(G.Sub(qp.X(), target))))))
	if _, err := G.Grad(loss, a, w); err != nil {
		return 0, err
	}
	machine := G.NewTapeMachine(g, G.BindDualValues(a, w))
	defer machine.Close()
	adam := G.NewAdamSolver(G.WithLearnRate(0.1))

	for step := 1; step <= steps; step++ {
		for k := 0; k < len(puzzles); k += variables {
			newPuzzle(rng, puzzles[k:k+variables], solutions[k:k+variables])
		}
		machine.Reset()
		if err := machine.RunAll(); err != nil {
			return 0, layer.Cause(err)
		}
		if err := adam.Step(G.NodesToValueGrads(G.Nodes{a, w})); err != nil {
			return 0, err
		}
		solved = 0
		for sample, answer := range qp.Solutions() {
			if digits(answer.X) == digits(solutions[sample*variables:]) {
				solved++
			}
		}
		if step%20 == 0 {
			fmt.Printf("step %3d: solved %3d of %d new puzzles\n", step, solved, batch)
		}
	}
	fmt.Printf("puzzle   %v\nanswer   %v\nsolution %v\n", digits(puzzles), digits(qp.Solutions()[0].X), digits(solutions))
	return solved, nil
}

package layer_test

import (
	"errors"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

// named adds an input to the graph.
func named(g *gorgonia.ExprGraph, name string, data []float64, shape ...int) *gorgonia.Node {
	return gorgonia.NodeFromAny(g, tensor.New(tensor.WithShape(shape...), tensor.WithBacking(data)), gorgonia.WithName(name))
}

// Project two points −c on the simplex, and differentiate Σx² with respect to c.
func Example() {
	simplex := ipm.Problem{
		Q: mat.NewDiagDense(3, []float64{1, 1, 1}),
		A: mat.NewDense(1, 3, []float64{1, 1, 1}), B: []float64{1},
		L: []float64{0, 0, 0},
	}
	g := gorgonia.NewGraph()
	c := named(g, "c", []float64{-0.6, -0.2, -0.5, -0.1, -0.4, -0.8}, 2, 3)
	qp, err := layer.New(&simplex, layer.Nodes{C: c}, layer.Settings{})
	if err != nil {
		log.Fatal(err)
	}

	var x gorgonia.Value
	gorgonia.Read(qp.X(), &x)
	loss := gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.Square(qp.X()))))
	if _, err := gorgonia.Grad(loss, c); err != nil {
		log.Fatal(err)
	}
	machine := gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(c))
	if err := machine.RunAll(); err != nil {
		log.Fatal(layer.Cause(err))
	}
	grad, _ := c.Grad()
	fmt.Printf("x     %.2f\n", x.Data().([]float64)[:3])
	fmt.Printf("∂L/∂c %.2f\n", grad.Data().([]float64)[:3])
	// Output:
	// x     [0.50 0.10 0.40]
	// ∂L/∂c [-0.33 0.47 -0.13]
}

// Learn a Q for which the unconstrained minimiser −Q⁻¹c is a given point.
func ExamplePositiveDefinite() {
	g := gorgonia.NewGraph()
	factor := named(g, "L", []float64{1, 0, 0, 1}, 2, 2)
	q := gorgonia.Must(layer.PositiveDefinite(factor, 1e-3))
	qp, err := layer.New(&ipm.Problem{C: []float64{-1, -1}}, layer.Nodes{Q: q}, layer.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	miss := gorgonia.Must(gorgonia.Sub(qp.X(), named(g, "target", []float64{0.5, 1.5}, 2)))
	if _, err := gorgonia.Grad(gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.Square(miss)))), factor); err != nil {
		log.Fatal(err)
	}
	machine := gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(factor))
	adam := gorgonia.NewAdamSolver(gorgonia.WithLearnRate(0.02))
	for range 200 {
		machine.Reset()
		if err := machine.RunAll(); err != nil {
			log.Fatal(layer.Cause(err))
		}
		if err := adam.Step([]gorgonia.ValueGrad{factor}); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%.2f\n", qp.Solutions()[0].X)
	// Output: [0.50 1.50]
}

// The problem's sparse A gives the pattern, and a node gives each sample its own values.
func ExampleNodes_sparse() {
	pattern, err := ipm.NewSparse(1, 3, []int{0, 0}, []int{0, 2}, make([]float64, 2))
	if err != nil {
		log.Fatal(err)
	}
	problem := ipm.Problem{Q: mat.NewDiagDense(3, []float64{1, 1, 1}), C: []float64{0, -1, 0}, A: pattern, B: []float64{10}}
	g := gorgonia.NewGraph()
	qp, err := layer.New(&problem, layer.Nodes{AValues: named(g, "A", []float64{1, 1, 3, 4}, 2, 2)}, layer.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	machine := gorgonia.NewTapeMachine(g)
	if err := machine.RunAll(); err != nil {
		log.Fatal(layer.Cause(err))
	}
	for _, solution := range qp.Solutions() {
		fmt.Printf("%v %.1f\n", solution.Status, solution.X)
	}
	// Output:
	// optimal [5.0 1.0 5.0]
	// optimal [1.2 1.0 1.6]
}

func ExampleCause() {
	g := gorgonia.NewGraph()
	// With x ≥ 0 alone, the second cost falls without end.
	c := named(g, "c", []float64{1, -1}, 2, 1)
	if _, err := layer.New(&ipm.Problem{L: []float64{0}}, layer.Nodes{C: c}, layer.Settings{}); err != nil {
		log.Fatal(err)
	}
	machine := gorgonia.NewTapeMachine(g)
	var failed *batch.SampleError
	if errors.As(layer.Cause(machine.RunAll()), &failed) {
		fmt.Println("sample", failed.Sample, "is", failed.Status)
	}
	// Output: sample 1 is unbounded
}

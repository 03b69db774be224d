package layer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

// setup is a machine and an element type.
type setup struct {
	lisp  bool
	dtype tensor.Dtype
}

var tape64 = setup{dtype: tensor.Float64}

func eachSetup(t *testing.T, test func(*testing.T, setup)) {
	t.Helper()
	for _, dtype := range []tensor.Dtype{tensor.Float64, tensor.Float32} {
		t.Run("tape "+dtype.String(), func(t *testing.T) { test(t, setup{false, dtype}) })
		t.Run("lisp "+dtype.String(), func(t *testing.T) { test(t, setup{true, dtype}) })
	}
}

// graph builds and runs a test's graph, and ends the test at any error.
type graph struct {
	setup
	t       testing.TB
	g       *G.ExprGraph
	rng     *rand.Rand
	learned G.Nodes
	machine G.VM
}

func newGraph(t testing.TB, s setup) *graph {
	return &graph{setup: s, t: t, g: G.NewGraph(), rng: rand.New(rand.NewPCG(1, 2))}
}

func (g *graph) check(err error) {
	g.t.Helper()
	if err != nil {
		g.t.Fatal(layer.Cause(err))
	}
}

func (g *graph) tensor(data []float64, shape ...int) *tensor.Dense {
	value := tensor.New(tensor.Of(g.dtype), tensor.WithShape(shape...))
	set(value, data)
	return value
}

func (g *graph) input(data []float64, shape ...int) *G.Node {
	return G.NodeFromAny(g.g, g.tensor(data, shape...), G.WithName(fmt.Sprint("input", len(g.g.AllNodes()))))
}

func (g *graph) learn(node *G.Node) *G.Node {
	g.learned = append(g.learned, node)
	return node
}

// uniform returns numbers between low and high that are the same in either element type.
func (g *graph) uniform(low, high float64, size int) []float64 {
	data := make([]float64, size)
	for k := range data {
		data[k] = float64(float32(low + (high-low)*g.rng.Float64()))
	}
	return data
}

func (g *graph) random(low, high float64, shape ...int) *G.Node {
	return g.input(g.uniform(low, high, tensor.Shape(shape).TotalSize()), shape...)
}

func (g *graph) layer(fixed *ipm.Problem, nodes layer.Nodes, settings layer.Settings) *layer.Layer {
	g.t.Helper()
	qp, err := layer.New(fixed, nodes, settings)
	g.check(err)
	return qp
}

// weigh returns a random linear function of the nodes.
func (g *graph) weigh(nodes ...*G.Node) *G.Node {
	var terms G.Nodes
	for _, node := range nodes {
		if !node.IsScalar() {
			node = G.Must(G.Sum(G.Must(G.HadamardProd(node, g.random(-1, 1, node.Shape()...)))))
		}
		terms = append(terms, node)
	}
	return G.Must(G.ReduceAdd(terms))
}

// differentiate prepares the gradients of the loss in the learned nodes.
func (g *graph) differentiate(loss *G.Node) {
	g.t.Helper()
	if !g.lisp {
		_, err := G.Grad(loss, g.learned...)
		g.check(err)
	}
}

// try runs the graph once. The gradients add up over runs.
func (g *graph) try() error {
	switch {
	case g.lisp && len(g.learned) == 0:
		g.machine = G.NewLispMachine(g.g, G.ExecuteFwdOnly())
	case g.lisp:
		g.machine = G.NewLispMachine(g.g)
	case g.machine == nil:
		g.machine = G.NewTapeMachine(g.g, G.BindDualValues(g.learned...))
	default:
		g.machine.Reset()
	}
	return g.machine.RunAll()
}

func (g *graph) run() {
	g.t.Helper()
	g.check(g.try())
}

func (g *graph) gradient(node *G.Node) []float64 {
	g.t.Helper()
	grad, err := node.Grad()
	g.check(err)
	return numbers(grad)
}

// read returns a function that gives the node's value in the latest run.
func read(node *G.Node) func() []float64 {
	var value G.Value
	G.Read(node, &value)
	return func() []float64 { return numbers(value) }
}

func numbers(value G.Value) (data []float64) {
	switch v := value.Data().(type) {
	case float64:
		return []float64{v}
	case float32:
		return []float64{float64(v)}
	case []float32:
		for _, entry := range v {
			data = append(data, float64(entry))
		}
		return data
	}
	return slices.Clone(value.Data().([]float64))
}

func set(value G.Value, data []float64) {
	t := value.(*tensor.Dense)
	for k, v := range data {
		if t.Dtype() == tensor.Float32 {
			t.Float32s()[k] = float32(v)
		} else {
			t.Float64s()[k] = v
		}
	}
}

// expect compares to 1e-6, which leaves room for the solver's tolerance and for float32.
func expect(t testing.TB, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// precise lets a difference quotient over differenceStep have six right digits.
var precise = layer.Settings{Tolerance: 1e-11}

const differenceStep = 1e-5

// checkGradients compares the gradient of build's loss in each learned node with
// central differences of the same graph in float64, along a random direction.
func checkGradients(t *testing.T, build func(*graph) (loss *G.Node)) {
	t.Helper()
	reference := newGraph(t, tape64)
	loss := read(build(reference))
	var directions [][]float64
	var slopes []float64
	for _, node := range reference.learned {
		origin := numbers(node.Value())
		direction := reference.uniform(-1, 1, len(origin))
		at := func(step float64) float64 {
			set(node.Value(), floats.AddScaledTo(make([]float64, len(origin)), origin, step, direction))
			reference.run()
			return loss()[0]
		}
		directions = append(directions, direction)
		slopes = append(slopes, (at(differenceStep)-at(-differenceStep))/(2*differenceStep))
		set(node.Value(), origin)
	}
	if floats.Norm(slopes, 2) < 1e-3 {
		t.Fatalf("the slopes are %v, too small to test anything", slopes)
	}
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		g.differentiate(build(g))
		g.run()
		tolerance := 1e-5
		if s.dtype == tensor.Float32 {
			tolerance = 1e-4 // the rest of the graph rounds too
		}
		for k, node := range g.learned {
			if got := floats.Dot(g.gradient(node), directions[k]); !(math.Abs(got-slopes[k]) <= tolerance*max(1, math.Abs(slopes[k]))) {
				t.Errorf("slope in learned node %d %v is %.8g, finite differences give %.8g", k, node.Shape(), got, slopes[k])
			}
		}
	})
}

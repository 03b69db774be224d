package layer_test

import (
	"slices"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/layer"
)

func TestValuesAreReadByTheirStrides(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		transposed := g.tensor([]float64{1, 4, 2, 5, 3, 6}, 3, 2)
		g.check(transposed.T())
		sliced, err := g.tensor([]float64{0, 1, 2, 3, 0, 4, 5, 6}, 2, 4).Slice(nil, G.S(1, 4))
		g.check(err)
		columnMajor := tensor.New(tensor.Of(s.dtype), tensor.WithShape(2, 3), tensor.AsFortran(nil))
		set(columnMajor, []float64{1, 4, 2, 5, 3, 6})

		for name, value := range map[string]tensor.Tensor{"transposed": transposed, "sliced": sliced, "column-major": columnMajor} {
			g := newGraph(t, s)
			c := g.learn(G.NodeFromAny(g.g, value, G.WithName("c")))
			qp := g.layer(identity(3, 10), layer.Nodes{C: c}, layer.Settings{})
			grads, loss := G.Nodes{}, G.Must(G.Sum(qp.Objective()))
			if !s.lisp {
				grads, err = G.Grad(loss, c)
				g.check(err)
			}
			g.run()
			expect(t, name+" x", slices.Concat(qp.Solutions()[0].X, qp.Solutions()[1].X), -1, -2, -3, -4, -5, -6)
			grad, err := c.Grad()
			g.check(err)
			if !s.lisp {
				grad = grads[0].Value()
			}
			corner, err := grad.(tensor.Tensor).At(0, 2)
			g.check(err)
			expect(t, name+" gradient at (0, 2)", numbers(tensor.New(tensor.FromScalar(corner))), -3)
		}
	})
}

func TestVectorGivenAsAColumn(t *testing.T) {
	g := newGraph(t, tape64)
	c := g.random(0, 1, 3)
	x := read(g.layer(identity(3, 10), layer.Nodes{C: c}, layer.Settings{}).X())
	strided, err := g.tensor([]float64{0, 1, 0, 2, 0, 3}, 3, 2).Slice(nil, G.S(1))
	g.check(err)
	for _, value := range []tensor.Tensor{g.tensor([]float64{1, 2, 3}, 3, 1), g.tensor([]float64{1, 2, 3}, 1, 3), strided} {
		g.check(G.Let(c, value))
		g.run()
		expect(t, "x", x(), -1, -2, -3)
	}
}

func TestValueOfAnotherShape(t *testing.T) {
	g := newGraph(t, tape64)
	c := G.NewMatrix(g.g, tensor.Float64, G.WithShape(2, 3), G.WithName("c"), G.WithValue(g.tensor(nil, 3, 2)))
	g.layer(identity(3, 1), layer.Nodes{C: c}, layer.Settings{})
	expectInputError(t, g.try(), "c", "shape (3, 2)")
}

// Gorgonia would merge these bounds, whose printouts leave out the entry in which they differ.
func TestConstantsThatPrintAlike(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		const n = 20
		g := newGraph(t, s)
		lower, upper := make([]float64, n), make([]float64, n)
		upper[n/2] = 0.5
		nodes := layer.Nodes{C: g.random(-2, -1, n), L: G.NewConstant(g.tensor(lower, n)), U: G.NewConstant(g.tensor(upper, n))}
		x := read(g.layer(identity(n, 1), nodes, layer.Settings{}).X())
		g.run()
		expect(t, "x", x(), upper...)
	})
}

// Gorgonia's Slice confuses bounds that differ by 256, so the outputs are not cut out with it.
func TestOutputsOf256Entries(t *testing.T) {
	checkGradients(t, func(g *graph) *G.Node {
		qp := g.layer(identity(256, 0.5), layer.Nodes{C: g.learn(g.random(-1, 1, 256))}, precise)
		return g.weigh(qp.X(), qp.ZL(), qp.ZU())
	})
}

// Reshape shares its input's memory, which the layer must not write to.
func TestReshapedInput(t *testing.T) {
	checkGradients(t, func(g *graph) *G.Node {
		c := G.Must(G.Reshape(g.learn(g.random(-1, 1, 6)), tensor.Shape{2, 3}))
		return sumOfSquares(g.layer(identity(3, 0.5), layer.Nodes{C: c}, precise).X())
	})
}

func TestLaterRunsAddTheSameGradient(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		c := g.learn(g.input([]float64{0.5, 2}, 2))
		x := g.layer(identity(2, 1), layer.Nodes{C: c}, layer.Settings{}).X()
		g.differentiate(G.Must(G.Sum(G.Must(G.Square(x)))))
		for run := 1.0; run <= 3; run++ {
			g.run()
			expect(t, "gradient", g.gradient(c), run, 0)
			expect(t, "c", numbers(c.Value()), 0.5, 2)
		}
	})
}

func TestOneSolveAndOneReverseForAllOutputs(t *testing.T) {
	g := newGraph(t, tape64)
	g.differentiate(g.weigh(allOutputs(g.layer(nil, everyBlock(g, 2, 0b10), layer.Settings{}))...))
	for _, op := range []string{"optlayer solve(", "optlayer reverse("} {
		nodes := slices.DeleteFunc(slices.Clone(g.g.AllNodes()), func(n *G.Node) bool { return !strings.HasPrefix(n.Name(), op) })
		if len(nodes) != 1 {
			t.Errorf("the graph has %d nodes %s…), want 1", len(nodes), op)
		}
	}
}

func TestForwardSubgraphOfATrainingGraph(t *testing.T) {
	g := newGraph(t, tape64)
	qp := g.layer(identity(2, 1), layer.Nodes{C: g.learn(g.input([]float64{0.5, 2}, 2))}, layer.Settings{})
	var x G.Value
	root := G.Read(qp.X(), &x)
	g.differentiate(g.weigh(qp.X()))
	g.check(G.NewTapeMachine(g.g.SubgraphRoots(root)).RunAll())
	expect(t, "x", numbers(x), -0.5, -1)
}

func TestGradOnlyOnce(t *testing.T) {
	g := newGraph(t, tape64)
	c := g.random(-1, 1, 2)
	qp := g.layer(identity(2, 1), layer.Nodes{C: c}, layer.Settings{})
	grads, err := G.Grad(G.Must(G.Sum(G.Must(G.Square(qp.X())))), c)
	g.check(err)
	for text, loss := range map[string]*G.Node{"Grad once": qp.Objective(), "second derivatives": G.Must(G.Sum(grads[0]))} {
		if _, err := G.Grad(loss, c); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want an error that says %q", err, text)
		}
	}
}

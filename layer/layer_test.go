package layer_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

func TestOutputs(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		fixed := identity(4, 1)
		fixed.A, fixed.B = mat.NewDense(1, 4, []float64{1, 0, 0, 0}), []float64{0.5}
		fixed.G, fixed.H = mat.NewDense(1, 4, []float64{0, 1, 0, 0}), []float64{0.25}
		fixed.C, fixed.Constant = []float64{9, 9, 9, 9}, 10
		qp := g.layer(fixed, layer.Nodes{C: g.input([]float64{1, -1, 3, -4}, 4)}, layer.Settings{})
		fixed.B[0], fixed.U[3] = 0, 0 // the layer has its own copy
		fixed.G.(*mat.Dense).Zero()
		var got []func() []float64
		for _, node := range allOutputs(qp) {
			got = append(got, read(node))
		}
		g.run()
		expect(t, "x", got[0](), 0.5, 0.25, -1, 1)
		expect(t, "y", got[1](), -1.5)
		expect(t, "z", got[2](), 0.75)
		expect(t, "zl", got[3](), 0, 0, 2, 0)
		expect(t, "zu", got[4](), 0, 0, 0, 3)
		expect(t, "objective", got[5](), 4.40625)
		expect(t, "the solution's objective", []float64{qp.Solutions()[0].Objective}, 4.40625)
	})
}

func TestOutputShapes(t *testing.T) {
	for samples, want := range map[int][]tensor.Shape{
		0: {{6}, {1}, {3}, {6}, {6}, {}},
		1: {{1, 6}, {1, 1}, {1, 3}, {1, 6}, {1, 6}, {1}},
		2: {{2, 6}, {2, 1}, {2, 3}, {2, 6}, {2, 6}, {2}},
	} {
		g := newGraph(t, tape64)
		qp := g.layer(nil, everyBlock(g, samples, uint(min(samples, 1))), layer.Settings{})
		for k, node := range allOutputs(qp) {
			if !slices.Equal(node.Shape(), want[k]) || node != allOutputs(qp)[k] {
				t.Errorf("%d samples: output %d has shape %v, want one node of shape %v", samples, k, node.Shape(), want[k])
			}
		}
	}
}

// secondInfeasible returns a layer of three samples, with x = −c but for the second.
func secondInfeasible(g *graph, settings layer.Settings) (qp *layer.Layer, c, h *G.Node) {
	fixed := identity(2, 1)
	fixed.G = mat.NewDense(1, 2, []float64{1, 1})
	c, h = g.input([]float64{0.25, 0.5}, 2), g.input([]float64{1, -3, 1}, 3, 1)
	return g.layer(fixed, layer.Nodes{C: c, H: h}, settings), c, h
}

func TestFailedSampleIsAnError(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		qp, _, h := secondInfeasible(g, layer.Settings{WarmStart: true})
		x := read(qp.X())
		failed, ok := errors.AsType[*batch.SampleError](layer.Cause(g.try()))
		if !ok || failed.Sample != 1 || failed.Status != ipm.Infeasible {
			t.Fatalf("got %v, want sample 1 infeasible", failed)
		}
		if _, err := qp.Diagnose(0); err == nil || qp.Solutions()[1].Certificate == nil {
			t.Error("a failed run should leave a certificate, and nothing to differentiate")
		}
		set(h.Value(), []float64{1, 1, 1})
		g.run()
		expect(t, "x in the next run", x(), -0.25, -0.5, -0.25, -0.5, -0.25, -0.5)
	})
}

func TestAllowFailures(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		qp, c, h := secondInfeasible(g, layer.Settings{AllowFailures: true})
		g.learned = G.Nodes{c, h}
		x, objective := read(qp.X()), read(qp.Objective())
		// The failed sample's part of the loss has an infinite gradient.
		weights := g.input([]float64{1, 2, math.Inf(1), math.NaN(), 1, 2}, 3, 2)
		g.differentiate(G.Must(G.Add(G.Must(G.Sum(G.Must(G.HadamardProd(weights, qp.X())))), G.Must(G.Sum(qp.Objective())))))
		g.run()
		for sample, want := range []ipm.Status{ipm.Optimal, ipm.Infeasible, ipm.Optimal} {
			if got := qp.Solutions()[sample].Status; got != want {
				t.Errorf("sample %d is %v, want %v", sample, got, want)
			}
		}
		if slices.ContainsFunc(x(), func(v float64) bool { return v-v != 0 }) {
			t.Errorf("x is %v, want it finite", x())
		}
		expect(t, "objective", objective(), -0.15625, 0, -0.15625)
		expect(t, "gradient in c", g.gradient(c), -2.5, -5)
		expect(t, "gradient in h", g.gradient(h), 0, 0, 0)
	})
}

func TestDiagnose(t *testing.T) {
	g := newGraph(t, tape64)
	// The second sample rests on its bound with a zero multiplier.
	c := g.learn(g.input([]float64{0.5, 2, 0.5, 1}, 2, 2))
	qp := g.layer(identity(2, 1), layer.Nodes{C: c}, layer.Settings{})
	if _, err := qp.Diagnose(0); err == nil {
		t.Error("no error before the first run")
	}
	g.differentiate(G.Must(G.Sum(qp.X())))
	g.run()
	for sample, want := range []bool{false, true} {
		if got, err := qp.Diagnose(sample); err != nil || got.WeaklyActive != want {
			t.Errorf("sample %d: got %+v, %v, want weakly active %v", sample, got, err, want)
		}
	}
	for _, sample := range []int{-1, 2} {
		if _, err := qp.Diagnose(sample); err == nil {
			t.Errorf("no error for sample %d of 2", sample)
		}
	}
	if weak := g.gradient(c)[3]; !(weak >= -1-1e-6 && weak <= 1e-6) {
		t.Errorf("the gradient at the kink is %v, want it between the one-sided derivatives −1 and 0", weak)
	}
}

func TestSettingsChangeBetweenRuns(t *testing.T) {
	g := newGraph(t, tape64)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	qp := g.layer(&ipm.Problem{L: []float64{0}}, layer.Nodes{C: g.input([]float64{2}, 1)}, layer.Settings{Context: ended, AllowFailures: true})
	x := read(qp.X())
	if err := layer.Cause(g.try()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	qp.Settings = layer.Settings{Smoothing: 0.5, Context: t.Context()}
	g.run()
	expect(t, "x = κ/c", x(), 0.25)
}

func TestWarmStart(t *testing.T) {
	iterations := func(warm bool) (total int, x []float64) {
		g := newGraph(t, tape64)
		nodes := everyBlock(g, 8, 0b10)
		qp := g.layer(nil, nodes, layer.Settings{WarmStart: warm})
		got := read(qp.X())
		for range 5 {
			c := numbers(nodes.C.Value())
			for k, change := range g.uniform(-1e-3, 1e-3, len(c)) {
				c[k] += change
			}
			set(nodes.C.Value(), c)
			g.run()
			for _, solution := range qp.Solutions() {
				total += solution.Iterations
			}
		}
		return total, got()
	}
	cold, want := iterations(false)
	warm, got := iterations(true)
	expect(t, "x", got, want...)
	if warm >= cold {
		t.Errorf("warm starts took %d iterations, cold ones %d", warm, cold)
	}
}

func TestFloat32Overflow(t *testing.T) {
	for _, lisp := range []bool{false, true} {
		// x = −c/q fits in float32, and its derivative c/q² times the weight does not.
		g := newGraph(t, setup{lisp, tensor.Float32})
		q := g.learn(g.input([]float64{1e-3, 1}, 2))
		x := g.layer(nil, layer.Nodes{QDiagonal: q, C: g.input([]float64{1, 1}, 2)}, layer.Settings{}).X()
		g.differentiate(G.Must(G.Sum(G.Must(G.HadamardProd(x, g.input([]float64{1e34, 1}, 2))))))
		expectInputError(t, g.try(), "gradient in Q", "float32")
	}
	g := newGraph(t, setup{dtype: tensor.Float32})
	g.layer(identity(1, math.Inf(1)), layer.Nodes{C: g.input([]float64{1e20}, 1)}, layer.Settings{}).Objective()
	expectInputError(t, g.try(), "objective", "float32")
}

// A gradient that nobody asked for is not computed, so it cannot overflow either.
func TestOnlyWantedGradients(t *testing.T) {
	g := newGraph(t, setup{dtype: tensor.Float32})
	c := g.learn(g.input([]float64{1, 1}, 2))
	x := g.layer(nil, layer.Nodes{QDiagonal: g.input([]float64{1e-3, 1}, 2), C: c}, layer.Settings{}).X()
	g.differentiate(G.Must(G.Sum(G.Must(G.HadamardProd(x, g.input([]float64{1e34, 1}, 2))))))
	g.run()
	expect(t, "gradient in c", g.gradient(c), -1e37, -1)
}

func TestPositiveDefinite(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		q := read(G.Must(layer.PositiveDefinite(g.input([]float64{1, 2, 3, 4}, 2, 2, 1), 0.5)))
		g.run()
		expect(t, "Q", q(), 1.5, 2, 2, 4.5, 9.5, 12, 12, 16.5)
	})
}

// Plain rounding would give this Q of rank 2 eigenvalues near −1, far below the floor.
func TestPositiveDefiniteSurvivesRounding(t *testing.T) {
	const n, floor = 60, 1e-3
	g := newGraph(t, setup{dtype: tensor.Float32})
	node := G.Must(layer.PositiveDefinite(g.random(-3000, 3000, n, 2), floor))
	q := read(node)
	g.layer(identity(n, 1), layer.Nodes{Q: node, C: g.random(-1, 1, n)}, layer.Settings{})
	g.run()
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, q()), false) || eigen.Values(nil)[0] < floor {
		t.Errorf("the least eigenvalue is %v, want at least %v", eigen.Values(nil)[0], floor)
	}
}

package layer_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

// pickCheaper returns an LP that picks the cheaper of two in each sample, with a loss
// on the first. Where the costs are tied the choice jumps, and has no derivative.
func pickCheaper(g *graph, costs []float64) (qp *layer.Layer, c *G.Node) {
	samples := len(costs) / 2
	c = g.learn(g.input(costs, samples, 2))
	fixed := &ipm.Problem{A: mat.NewDense(1, 2, []float64{1, 1}), B: []float64{1}, L: []float64{0, 0}}
	qp = g.layer(fixed, layer.Nodes{C: c}, layer.Settings{})
	first := g.input(slices.Repeat([]float64{1, 0}, samples), samples, 2)
	g.differentiate(G.Must(G.Sum(G.Must(G.HadamardProd(first, qp.X())))))
	return qp, c
}

func expectUnverified(t *testing.T, when string, qp *layer.Layer, want ...int) {
	t.Helper()
	if got := qp.Unverified(); !slices.Equal(got, want) {
		t.Errorf("%s: the samples %v are unverified, want %v", when, got, want)
	}
}

func TestUnverifiedListsTheTiedSamples(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		g, costs := newGraph(t, s), slices.Repeat([]float64{1, 2}, 11)
		costs[2*1], costs[2*9] = 2, 2
		qp, c := pickCheaper(g, costs)
		expectUnverified(t, "before a run", qp)
		g.run()
		expectUnverified(t, "with two ties", qp, 1, 9)
		costs[2*1] = 3
		set(c.Value(), costs)
		g.run()
		expectUnverified(t, "with one tie", qp, 9)
		qp.Settings.Smoothing = 0.1
		g.run()
		expectUnverified(t, "with smoothing", qp)
	})
}

func TestAForwardPassForgetsTheUnverified(t *testing.T) {
	for name, costs := range map[string][]float64{"good input": {1, 1}, "bad input": {math.NaN(), 1}} {
		for _, lisp := range []bool{false, true} {
			g := newGraph(t, setup{lisp, tape64.dtype})
			qp, c := pickCheaper(g, []float64{1, 1})
			g.run()
			expectUnverified(t, "with a tie", qp, 0)
			set(c.Value(), costs)
			forward := g.g.SubgraphRoots(qp.X())
			var machine G.VM = G.NewLispMachine(forward, G.ExecuteFwdOnly())
			if !lisp {
				machine = G.NewTapeMachine(forward)
			}
			if err := machine.RunAll(); (err != nil) != math.IsNaN(costs[0]) {
				t.Fatalf("%s: got %v", name, err)
			}
			expectUnverified(t, name, qp)
		}
	}
}

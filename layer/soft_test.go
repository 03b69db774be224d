package layer_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

// A network sets both ends of an interval for x, and starts with them crossed.
func TestNetworkRecoversFromAnInfeasibleStart(t *testing.T) {
	g := newGraph(t, tape64)
	weights := g.learn(g.input([]float64{-1, -1, -1, -1}, 2, 2))
	h := G.Must(G.Mul(g.random(0.5, 1, 8, 2), weights))
	interval := &ipm.Problem{Q: mat.NewDiagDense(1, []float64{1}), C: []float64{-0.3}, G: mat.NewDense(2, 1, []float64{1, -1})}
	qp := g.layer(interval, layer.Nodes{H: h}, layer.Settings{})
	g.differentiate(G.Must(G.Mean(qp.Objective())))

	var failed *batch.SampleError
	if err := layer.Cause(g.try()); !errors.As(err, &failed) || failed.Status != ipm.Infeasible {
		t.Fatalf("the start is not infeasible: %v", err)
	}
	qp.Settings.Penalty = 10
	adam := G.NewAdamSolver(G.WithLearnRate(0.1))
	for range 60 {
		g.run()
		g.check(adam.Step(G.NodesToValueGrads(g.learned)))
	}
	qp.Settings.Penalty = 0
	g.run()
	for _, solution := range qp.Solutions() {
		expect(t, "x", solution.X, 0.3)
	}
}

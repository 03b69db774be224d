package exact_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func filled(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }
func identity(n int) mat.Matrix         { return mat.NewDiagDense(n, filled(n, 1)) }

func agree(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if qptest.Distance(got, want) > tolerance {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func solve(t *testing.T, p *ipm.Problem, upstream, hint []float64) *exact.Answer {
	t.Helper()
	a, err := exact.QP(p, upstream, hint)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestQPFindsPlantedSolutionsWhateverTheHint(t *testing.T) {
	for seed := range 20 {
		r := qptest.Rand(seed)
		curvature := []qptest.Curvature{qptest.Linear, qptest.Definite}[seed%2]
		p := qptest.Structure{Variables: 4, Equalities: 1, Inequalities: 5, Curvature: curvature, Bounds: true, Ranges: true}.Plant(r)
		for _, hint := range [][]float64{nil, p.X, qptest.Normal(r, 4)} {
			agree(t, "x", solve(t, &p.Problem, p.X, hint).X, p.X, 1e-9)
		}
	}
}

func TestQPGradientMatchesDifferences(t *testing.T) {
	const step = 1e-7
	for seed := range 10 {
		r := qptest.Rand(seed)
		p := qptest.Structure{Variables: 5, Equalities: 1, Inequalities: 4, Curvature: qptest.Definite, Bounds: true, Ranges: true}.Plant(r)
		u := qptest.Normal(r, 5)
		a := solve(t, &p.Problem, u, p.X)
		gradients := [][]float64{a.C, a.B, a.H, a.HLower, a.L, a.U}
		for k, block := range [][]float64{p.C, p.B, p.H, p.HLower, p.L, p.U} {
			for i, v := range block {
				block[i] = v + step
				moved := solve(t, &p.Problem, u, p.X)
				block[i] = v
				agree(t, "gradient", gradients[k][i:i+1], []float64{(qptest.Dot(u, moved.X) - qptest.Dot(u, a.X)) / step}, 1e-6)
			}
		}
	}
}

func TestQPReportsDegeneracy(t *testing.T) {
	for name, c := range map[string]struct {
		cost, limit, margin float64
		weak, dependent     bool
	}{
		"clear":       {cost: -3, limit: 9, margin: 2.0 / 8},
		"near a kink": {cost: -1 - 0x1p-40, limit: 9, margin: 0x1p-42},
		"on a kink":   {cost: -1, limit: 9, weak: true},
		"repeated":    {cost: -3, limit: 1, margin: 2.0 / 8, dependent: true},
	} {
		p := &ipm.Problem{Q: identity(1), C: []float64{c.cost}, G: mat.NewDense(2, 1, []float64{1, 1}), H: []float64{1, c.limit}}
		a := solve(t, p, []float64{1}, nil)
		if a.X[0] != 1 || a.WeaklyActive != c.weak || a.Dependent != c.dependent || math.Abs(a.Margin-c.margin) > 1e-9*c.margin {
			t.Errorf("%s: got %+v, want %+v", name, a, c)
		}
	}
}

func TestQPRefusesProblemsWithoutAnOptimum(t *testing.T) {
	one := []float64{1}
	for name, p := range map[string]*ipm.Problem{
		"infeasible":    {Q: identity(1), C: one, G: identity(1), H: []float64{0}, L: one},
		"contradictory": {C: one, A: mat.NewDense(2, 1, []float64{1, 1}), B: []float64{1, 2}},
		"unbounded":     {C: one, U: one},
	} {
		if _, err := exact.QP(p, one, nil); !errors.Is(err, exact.ErrNoAnswer) {
			t.Errorf("%s: got the error %v, want ErrNoAnswer", name, err)
		}
	}
}

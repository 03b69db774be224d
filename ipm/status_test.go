package ipm_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func TestStatusesThatAreEasyToMistake(t *testing.T) {
	far := ipm.Settings{Start: &ipm.Solution{X: slices.Repeat([]float64{1e9}, 4)}}
	for _, c := range []struct {
		name     string
		problem  ipm.Problem
		settings ipm.Settings
		want     ipm.Status
	}{
		{name: "a flat direction that costs nothing", want: ipm.Optimal,
			problem: ipm.Problem{Q: rows(2, 4, -4, -4, 4), C: []float64{2, -2}, L: []float64{3, 2}}},
		{name: "a free direction that hides a broken row", want: ipm.Optimal, settings: far, problem: ipm.Problem{
			Q: rows(4, 0, 0, 0, 0, 0, 4, 0, 4, 0, 0, 0, 0, 0, 4, 0, 4), C: []float64{0, 0, 0, 2},
			A: rows(4, 1, 0, -1, -2, 4, -1, -4, 0), B: []float64{4, -4}, U: []float64{0, inf, inf, 1},
		}},
		{name: "the saddle of a Q that is convex to rounding", want: ipm.Inaccurate,
			problem: ipm.Problem{Q: rows(2, 1, 1+4e-6, 1+4e-6, 1), C: []float64{1, 0}}},
		{name: "the same Q held near the origin", want: ipm.Optimal,
			problem: ipm.Problem{Q: rows(2, 1, 1+4e-6, 1+4e-6, 1), C: []float64{1, 0}, L: []float64{-1, -1}}},
		{name: "a small contradiction beside a large row", want: ipm.Infeasible,
			problem: ipm.Problem{C: ones(3), A: rows(3, 1, 0, 0, 0, 1, 1), B: []float64{1e6, -1e-6}, L: make([]float64, 3)}},
		{name: "a contradiction of rounding error", want: ipm.Optimal,
			problem: ipm.Problem{C: ones(3), A: rows(3, 1, 0, 0, 0, 1, 1), B: []float64{1, -1e-17}, L: make([]float64, 3)}},
		{name: "smoothing with a row of padding", want: ipm.Optimal, settings: ipm.Settings{Smoothing: 1e-4},
			problem: ipm.Problem{Q: rows(2, 1, 0, 0, 1), C: []float64{1, -1}, G: rows(2, 1, 1, 0, 0), H: []float64{1, 0}}},
	} {
		if got := solve(t, &c.problem, c.settings); got.Status != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got.Status, c.want)
		}
	}
}

// A sum of squares is bounded below, however many directions leave it flat.
func TestLeastSquaresIsNeverUnbounded(t *testing.T) {
	for seed := range 2 * seeds {
		r := qptest.Rand(seed)
		n := 2 + r.IntN(4)
		integers := func(count int) []float64 {
			return qptest.MapVector(qptest.Normal(r, count), func(_ int, v float64) float64 { return math.Round(2 * v) })
		}
		m := rows(n, integers(n*(n-1))...)
		var q mat.Dense
		q.Mul(m.T(), m)
		p := &ipm.Problem{Q: &q, C: qptest.MulTrans(m, integers(n-1)), L: integers(n)}
		if got := solve(t, p, ipm.Settings{}); got.Status != ipm.Optimal {
			t.Errorf("seed %d: the status is %s", seed, got.Status)
		}
		// A flat direction that the bounds allow leaves no central path, but no ray either.
		if got := solve(t, p, ipm.Settings{Smoothing: 1e-2}); got.Status == ipm.Unbounded || got.Status == ipm.Infeasible {
			t.Errorf("seed %d: with smoothing the status is %s", seed, got.Status)
		}
	}
}

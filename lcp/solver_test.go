package lcp_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/lcp"
)

// expect solves p and verifies its status.
func expect(t *testing.T, solver *lcp.Solver, p *lcp.Problem, smoothing float64, status ipm.Status) *lcp.Solution {
	t.Helper()
	s, err := solver.Solve(t.Context(), p, lcp.Settings{Smoothing: smoothing})
	if err != nil {
		t.Fatal(err)
	}
	if err := verify(p, s, smoothing); err != nil || s.Status != status {
		t.Fatalf("the status is %s, expected %s: %v", s.Status, status, err)
	}
	return s
}

func square(entries ...float64) *mat.Dense {
	n := int(math.Sqrt(float64(len(entries))))
	return mat.NewDense(n, n, entries)
}

func TestFindsAUniqueSolutionExactly(t *testing.T) {
	for seed := range 50 {
		r := qptest.Rand(seed)
		n := 1 + r.IntN(30)
		p, x := plant(r, monotone(r, n, n+2, n), 0.2, 0.2)
		s := expect(t, new(lcp.Solver), p, 0, ipm.Optimal)
		if miss := qptest.Distance(s.X, x); miss > 1e-11 || floats.Dot(s.X, s.S) != 0 {
			t.Errorf("seed %d: x is off by %g, and xᵀs is %g", seed, miss, floats.Dot(s.X, s.S))
		}
	}
}

func TestEveryStatusIsEarned(t *testing.T) {
	var solver lcp.Solver // reused across sizes
	for seed := range 300 {
		r := qptest.Rand(seed)
		p := anyProblem(r, 20)
		expect(t, &solver, p, 0, ipm.Optimal)
		expect(t, &solver, rescale(r, p, 4), 0, ipm.Optimal)

		n := 1 + r.IntN(12)
		p, _ = plant(r, monotone(r, n, 0, r.IntN(n+1)), 0.3, 0)
		expect(t, &solver, contradict(r, p), 0, ipm.Infeasible)
		p, _ = plant(r, monotone(r, n, n+1, n), 0.3, 0.2)
		expect(t, &solver, p, math.Pow(10, float64(seed%13-8)), ipm.Optimal)
	}
}

func TestAgreesWithTheQuadraticProgram(t *testing.T) {
	r := qptest.Rand(0)
	p, _ := plant(r, monotone(r, 12, 15, 0), 0, 0)
	for _, smoothing := range []float64{0, 0.1} {
		want, err := ipm.Solve(t.Context(), &ipm.Problem{Q: p.M, C: p.Q, L: make([]float64, 12)}, ipm.Settings{Smoothing: smoothing, Tolerance: 1e-11})
		if err != nil {
			t.Fatal(err)
		}
		s := expect(t, new(lcp.Solver), p, smoothing, ipm.Optimal)
		if miss := max(qptest.Distance(s.X, want.X), qptest.Distance(s.S, want.ZL)); miss > 1e-7 {
			t.Errorf("with smoothing %g the two differ by %g", smoothing, miss)
		}
	}
}

func TestAwkwardProblems(t *testing.T) {
	free := []bool{true, true}
	for name, c := range map[string]struct {
		lcp.Problem
		status ipm.Status
	}{
		"all zero":           {lcp.Problem{M: square(0), Q: []float64{0}}, ipm.Optimal},
		"negative constant":  {lcp.Problem{M: square(0), Q: []float64{-1}}, ipm.Infeasible},
		"tiny constant":      {lcp.Problem{M: square(0), Q: []float64{-1e-30}}, ipm.Infeasible},
		"huge solution":      {lcp.Problem{M: square(1e-100), Q: []float64{-1e100}}, ipm.Optimal},
		"nearly singular":    {lcp.Problem{M: square(1, -1, -1, 1+1e-7), Q: []float64{-1, -1}}, ipm.Optimal},
		"singular":           {lcp.Problem{M: square(1, -1, -1, 1), Q: []float64{-1, -1}}, ipm.Infeasible},
		"redundant equation": {lcp.Problem{M: square(1, 1, 1, 1), Q: []float64{2, 2}, Free: free}, ipm.Optimal},
		"false equation":     {lcp.Problem{M: square(1, 1, 1, 1), Q: []float64{2, 3}, Free: free}, ipm.Infeasible},
		"sparse":             {lcp.Problem{M: qptest.Compress(square(0, -1, 1, 0)), Q: []float64{1, -1}}, ipm.Optimal},
		"skew to rounding":   {lcp.Problem{M: square(-1e-17, -1, 1+1e-7, 0), Q: []float64{1, -1}}, ipm.Optimal},
	} {
		t.Run(name, func(t *testing.T) { expect(t, new(lcp.Solver), &c.Problem, 0, c.status) })
	}
}

func TestStopsWithoutAClaim(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	ordinary := lcp.Problem{M: square(2, 1, -1, 2), Q: []float64{-1, 3}}
	for name, c := range map[string]struct {
		ctx context.Context
		lcp.Problem
		lcp.Settings
		status ipm.Status
	}{
		"cancelled":   {ended, ordinary, lcp.Settings{}, ipm.Limit},
		"limit":       {t.Context(), ordinary, lcp.Settings{MaxIterations: 1}, ipm.Limit},
		"no interior": {t.Context(), lcp.Problem{M: square(0), Q: []float64{0}}, lcp.Settings{Smoothing: 1}, ipm.Inaccurate},
		"overflow":    {t.Context(), lcp.Problem{M: square(1e-300), Q: []float64{-1e100}}, lcp.Settings{}, ipm.Inaccurate},
		"huge data":   {t.Context(), lcp.Problem{M: square(1e-300), Q: []float64{-1e300}}, lcp.Settings{}, ipm.Inaccurate},
	} {
		s, err := lcp.Solve(c.ctx, &c.Problem, c.Settings)
		if !errors.Is(err, c.ctx.Err()) || s.Status != c.status || !(floats.Norm(slices.Concat(s.X, s.S), 1) < math.Inf(1)) {
			t.Errorf("%s: got %+v and %v, expected the status %s", name, s, err, c.status)
		}
	}
}

func TestRefuses(t *testing.T) {
	one, two := []float64{1}, []float64{1, 1}
	for _, c := range []struct {
		problem  *lcp.Problem
		settings lcp.Settings
		block    string
		cause    error
	}{
		{problem: &lcp.Problem{M: square(-1e-20), Q: one}, block: "M", cause: lcp.ErrNotMonotone},
		{problem: &lcp.Problem{M: square(1, 2.001, 0, 1), Q: two}, block: "M", cause: lcp.ErrNotMonotone},
		{problem: &lcp.Problem{M: square(0, 1, -0.999, 0), Q: two}, block: "M", cause: lcp.ErrNotMonotone},
		{problem: &lcp.Problem{M: square(1e12, 0, 0, -1e-12), Q: two}, block: "M", cause: lcp.ErrNotMonotone},
		{problem: &lcp.Problem{M: square(math.NaN()), Q: one}, block: "M"},
		{problem: &lcp.Problem{M: square(1), Q: two}, block: "M"},
		{problem: &lcp.Problem{Q: one}, block: "M"},
		{problem: &lcp.Problem{M: square(1)}, block: "q"},
		{problem: &lcp.Problem{M: square(1), Q: []float64{math.Inf(1)}}, block: "q"},
		{problem: &lcp.Problem{Q: make([]float64, 1<<15)}, block: "q", cause: ipm.ErrTooLarge},
		{problem: &lcp.Problem{M: square(1), Q: one, Free: make([]bool, 2)}, block: "free"},
		{problem: &lcp.Problem{M: square(1), Q: one}, settings: lcp.Settings{Smoothing: -1}, block: "smoothing"},
		{block: "problem"},
	} {
		_, err := lcp.Solve(t.Context(), c.problem, c.settings)
		if bad, ok := errors.AsType[*ipm.InputError](err); !ok || bad.Block != c.block || !errors.Is(bad.Err, c.cause) {
			t.Errorf("got %v, expected an error in %s that wraps %v", err, c.block, c.cause)
		}
	}
}

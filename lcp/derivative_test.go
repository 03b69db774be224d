package lcp_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/lcp"
)

func tangent(r *rand.Rand, n int) *lcp.Problem {
	return &lcp.Problem{M: mat.NewDense(n, n, qptest.Normal(r, n*n)), Q: qptest.Normal(r, n)}
}

// differentiate returns the derivative along a tangent, having checked that Reverse is its transpose.
func differentiate(t *testing.T, r *rand.Rand, solver *lcp.Solver, along *lcp.Problem) []float64 {
	t.Helper()
	upstream := lcp.Outputs{X: qptest.Normal(r, len(along.Q)), S: qptest.Normal(r, len(along.Q))}
	change, err := solver.Forward(t.Context(), along)
	if err != nil {
		t.Fatal(err)
	}
	gradient, err := solver.Reverse(t.Context(), upstream)
	if err != nil {
		t.Fatal(err)
	}
	forward := floats.Dot(upstream.X, change.X) + floats.Dot(upstream.S, change.S)
	reverse := floats.Dot(gradient.Q, along.Q) + floats.Dot(qptest.Flatten(gradient.M), qptest.Flatten(along.M))
	if !(math.Abs(forward-reverse) <= 1e-8*(1+math.Abs(forward))) {
		t.Errorf("the slope is %g forward and %g in reverse", forward, reverse)
	}
	return slices.Concat(change.X, change.S)
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	const step = 1e-5
	worst := 0.0
	for seed := range 120 {
		r := qptest.Rand(seed)
		n := 1 + r.IntN(12)
		p, _ := plant(r, monotone(r, n, n+4, n), 0.25, 0)
		along, settings := tangent(r, n), lcp.Settings{Tolerance: 1e-11, Smoothing: []float64{0, 1e-3, 1}[seed%3]}
		var solver lcp.Solver
		at := func(step float64) []float64 {
			moved := lcp.Problem{
				M: qptest.Map(p.M, func(i, j int, v float64) float64 { return v + step*along.M.At(i, j) }),
				Q: floats.AddScaledTo(make([]float64, n), p.Q, step, along.Q), Free: p.Free,
			}
			s, err := solver.Solve(t.Context(), &moved, settings)
			if err != nil || s.Status != ipm.Optimal {
				t.Fatalf("seed %d: %+v, %v", seed, s, err)
			}
			return slices.Concat(s.X, s.S)
		}
		quotient := at(step)
		floats.Sub(quotient, at(-step))
		floats.Scale(1/(2*step), quotient)
		at(0)
		miss := qptest.Distance(differentiate(t, r, &solver, along), quotient)
		if worst = max(worst, miss); miss > 1e-6 {
			t.Errorf("seed %d: the derivative is off by %g", seed, miss)
		}
	}
	t.Logf("the largest difference is %.1e", worst)
}

func TestDegenerateDerivativesAreFinite(t *testing.T) {
	for seed := range 200 {
		r := qptest.Rand(seed)
		p := anyProblem(r, 12)
		var solver lcp.Solver
		expect(t, &solver, p, 0, ipm.Optimal)
		if size := floats.Norm(differentiate(t, r, &solver, tangent(r, len(p.Q))), math.Inf(1)); !(size < 1e9) {
			t.Errorf("seed %d: the derivative has size %g", seed, size)
		}
	}
}

func TestDerivativeLeavesOutFreeDirections(t *testing.T) {
	var solver lcp.Solver
	expect(t, &solver, &lcp.Problem{M: square(1, 1, 1, 1), Q: []float64{-2, -2}}, 0, ipm.Optimal)
	change, err := solver.Forward(t.Context(), &lcp.Problem{Q: []float64{1, 1}})
	if err != nil || qptest.Distance(change.X, []float64{-0.5, -0.5}) > 1e-12 {
		t.Errorf("got %+v and %v, expected the two variables to share the change", change, err)
	}
}

func TestDerivativesRefuse(t *testing.T) {
	var solver lcp.Solver
	if _, err := solver.Reverse(t.Context(), lcp.Outputs{}); !errors.Is(err, diff.ErrNotOptimal) {
		t.Errorf("before a solve: %v", err)
	}
	expect(t, &solver, &lcp.Problem{M: square(0), Q: []float64{-1}}, 0, ipm.Infeasible)
	if _, err := solver.Forward(t.Context(), nil); !errors.Is(err, diff.ErrNotOptimal) {
		t.Errorf("without a solution: %v", err)
	}

	expect(t, &solver, &lcp.Problem{M: square(1e-9), Q: []float64{-1}}, 0, ipm.Optimal)
	_, short := solver.Reverse(t.Context(), lcp.Outputs{S: []float64{1, 2}})
	_, notANumber := solver.Reverse(t.Context(), lcp.Outputs{X: []float64{math.NaN()}})
	_, overflow := solver.Reverse(t.Context(), lcp.Outputs{X: []float64{1e300}})
	_, wide := solver.Forward(t.Context(), &lcp.Problem{M: square(1, 2, 3, 4)})
	for block, err := range map[string]error{"upstream s": short, "upstream x": notANumber, "upstream": overflow, "tangent M": wide} {
		if bad, ok := errors.AsType[*ipm.InputError](err); !ok || bad.Block != block {
			t.Errorf("got %v, expected an error in %s", err, block)
		}
	}
}

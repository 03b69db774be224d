package textbook

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func eachMethod(t *testing.T, test func(*testing.T, Method)) {
	t.Helper()
	for _, m := range Methods()[1:] {
		t.Run(string(m), func(t *testing.T) { test(t, m) })
	}
}

// expect solves p and verifies the status from the definitions.
func expect(t *testing.T, m Method, p *ipm.Problem, status ipm.Status) *ipm.Solution {
	t.Helper()
	s, err := m.Solve(t.Context(), p, ipm.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if err := qptest.Verify(p, s, 1e-7); err != nil || s.Status != status {
		t.Fatalf("the status is %s, expected %s: %v", s.Status, status, err)
	}
	return s
}

func TestReachesTheOptimum(t *testing.T) {
	eachMethod(t, func(t *testing.T, m Method) {
		eachKnown(t, m, func(t *testing.T, k known) {
			s := expect(t, m, k.problem, ipm.Optimal)
			if miss := math.Abs(s.Objective-k.optimum) / max(1, math.Abs(k.optimum)); !(miss <= 1e-6) {
				t.Errorf("the objective is %.10g, expected %.10g", s.Objective, k.optimum)
			}
		})
	})
}

func TestEveryStatusIsEarned(t *testing.T) {
	eachMethod(t, func(t *testing.T, m Method) {
		for seed := range 20 {
			r := qptest.Rand(seed)
			structure := qptest.AnyStructure(r, 8)
			if m == AffineScaling {
				structure.Curvature = qptest.Linear
			}
			p := structure.Plant(r)
			expect(t, m, &p.Problem, ipm.Optimal)
			expect(t, m, &p.Rescale(r, 3).Problem, ipm.Optimal)
			expect(t, m, &p.Contradict(r).Problem, ipm.Infeasible)
			expect(t, m, &p.Loosen(r).Problem, ipm.Unbounded)
		}
	})
}

// In a thin wedge the optimum is 10,000 times as far away as the data suggest.
func wedge() *ipm.Problem {
	return &ipm.Problem{C: []float64{-1, 0}, G: mat.NewDense(2, 2, []float64{1, -1, -0.9999, 1}), H: []float64{0, 1}, L: []float64{0, 0}}
}

func TestGrowsAStartThatIsTooSmall(t *testing.T) {
	eachMethod(t, func(t *testing.T, m Method) {
		starts := 0
		s, err := m.Solve(t.Context(), wedge(), ipm.Settings{Progress: func(it ipm.Iteration) {
			if it.Step == 0 {
				starts++
			}
		}})
		if err != nil || s.Status != ipm.Optimal || math.Abs(s.Objective/1e4+1) > 1e-6 || starts < 2 {
			t.Errorf("got %+v and %v after %d starts", s, err, starts)
		}
	})
}

func TestStopsWithoutAClaim(t *testing.T) {
	eachMethod(t, func(t *testing.T, m Method) {
		s, err := m.Solve(t.Context(), wedge(), ipm.Settings{MaxIterations: 3})
		if err != nil || s.Status != ipm.Limit || s.Iterations != 3 {
			t.Errorf("at a limit of 3 iterations: %+v, %v", s, err)
		}

		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		s, err = m.Solve(ctx, wedge(), ipm.Settings{Progress: func(it ipm.Iteration) {
			if it.Number == 2 {
				cancel()
			}
		}})
		if !errors.Is(err, context.Canceled) || s.Status != ipm.Limit || s.Iterations != 2 || len(s.X) != 2 {
			t.Errorf("when cancelled: %+v, %v", s, err)
		}

		s, err = m.Solve(t.Context(), &ipm.Problem{C: []float64{1e306}, L: []float64{1}}, ipm.Settings{})
		if err != nil || s.Status != ipm.Inaccurate {
			t.Errorf("with a start that overflows: %+v, %v", s, err)
		}

		p := qptest.Structure{Variables: 12, Equalities: 5, Inequalities: 9, Bounds: true}.Plant(qptest.Rand(0))
		s, err = m.Solve(t.Context(), &p.Problem, ipm.Settings{Tolerance: 1e-30})
		if err != nil || s.Status != ipm.Inaccurate && s.Status != ipm.Limit {
			t.Errorf("at a tolerance out of reach: %+v, %v", s, err)
		}
	})
}

func TestRefuses(t *testing.T) {
	curved := func(q float64) *ipm.Problem {
		return &ipm.Problem{Q: mat.NewDense(1, 1, []float64{q}), C: []float64{1}}
	}
	for _, c := range []struct {
		method   Method
		problem  *ipm.Problem
		settings ipm.Settings
		block    string
		cause    error
	}{
		{AffineScaling, curved(1), ipm.Settings{}, "method", ErrUnsuitable},
		{Barrier, wedge(), ipm.Settings{Smoothing: 1}, "method", ErrUnsuitable},
		{Barrier, wedge(), ipm.Settings{Penalty: 1}, "method", ErrUnsuitable},
		{Barrier, wedge(), ipm.Settings{Start: new(ipm.Solution)}, "method", ErrUnsuitable},
		{Barrier, wedge(), ipm.Settings{MatrixFree: true}, "method", ErrUnsuitable},
		{Barrier, &ipm.Problem{C: []float64{1}, A: curved(1).Q, B: []float64{1}, D: []float64{1}}, ipm.Settings{}, "method", ErrUnsuitable},
		{Barrier, &ipm.Problem{C: []float64{1}, G: curved(1).Q, H: []float64{1}, Cones: []ipm.Cone{{Kind: ipm.SecondOrder, Size: 1}}},
			ipm.Settings{}, "method", ErrUnsuitable},
		{"simplex", wedge(), ipm.Settings{}, "method", nil},
		{LongStep, wedge(), ipm.Settings{Tolerance: 2}, "tolerance", nil},
		{LongStep, curved(-1), ipm.Settings{}, "Q", ipm.ErrNotConvex},
		{LongStep, curved(math.NaN()), ipm.Settings{}, "Q", nil},
		{LongStep, nil, ipm.Settings{}, "problem", nil},
	} {
		_, err := c.method.Solve(t.Context(), c.problem, c.settings)
		if bad, ok := errors.AsType[*ipm.InputError](err); !ok || bad.Block != c.block || !errors.Is(bad.Err, c.cause) {
			t.Errorf("%s: got %v, expected an error in %s that wraps %v", c.method, err, c.block, c.cause)
		}
	}
}

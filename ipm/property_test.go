package ipm_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

const (
	seeds     = 200
	tolerance = 1e-8
)

func solve(t *testing.T, p *ipm.Problem, settings ipm.Settings) *ipm.Solution {
	t.Helper()
	solution, err := ipm.Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// eachFamily runs a check on seeded problems of every structure, in their own units and badly scaled.
func eachFamily(t *testing.T, alter func(*qptest.Planted, *rand.Rand) *qptest.Planted, check func(t *testing.T, seed int, p *qptest.Planted)) {
	for _, family := range []struct {
		name       string
		density    float64
		degenerate bool
		decades    float64
	}{
		{"dense", 0, false, 0}, {"sparse", 0.1, false, 0}, {"degenerate", 0, true, 0},
		{"scaled", 0, false, 4}, {"scaled sparse", 0.1, false, 4}, {"scaled degenerate", 0, true, 4},
	} {
		t.Run(family.name, func(t *testing.T) {
			for seed := range seeds {
				r := qptest.Rand(seed)
				structure := qptest.AnyStructure(r, 25)
				structure.Density, structure.Degenerate = family.density, family.degenerate
				p := structure.Plant(r)
				if alter != nil {
					p = alter(p, r)
				}
				check(t, seed, p.Rescale(r, family.decades))
			}
		})
	}
}

func expect(status ipm.Status) func(*testing.T, int, *qptest.Planted) {
	return func(t *testing.T, seed int, p *qptest.Planted) {
		got := solve(t, &p.Problem, ipm.Settings{})
		if got.Status != status {
			t.Fatalf("seed %d: the status is %s, want %s", seed, got.Status, status)
		}
		if err := qptest.Verify(&p.Problem, got, tolerance); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if status == ipm.Optimal && math.Abs(got.Objective-p.Objective) > 10*tolerance*(1+math.Abs(p.Objective)) {
			t.Errorf("seed %d: the objective is %g, want %g", seed, got.Objective, p.Objective)
		}
	}
}

func TestOptimal(t *testing.T) { eachFamily(t, nil, expect(ipm.Optimal)) }
func TestInfeasible(t *testing.T) {
	eachFamily(t, (*qptest.Planted).Contradict, expect(ipm.Infeasible))
}
func TestUnbounded(t *testing.T) { eachFamily(t, (*qptest.Planted).Loosen, expect(ipm.Unbounded)) }

func TestInfeasibleWithARayIsInfeasible(t *testing.T) {
	both := func(p *qptest.Planted, r *rand.Rand) *qptest.Planted { return p.Loosen(r).Contradict(r) }
	eachFamily(t, both, expect(ipm.Infeasible))
}

func TestLargerDegenerateProblems(t *testing.T) {
	for seed := range 8 {
		r := qptest.Rand(seed)
		structure := qptest.AnyStructure(r, 200)
		structure.Degenerate, structure.Density = true, 0.02*float64(seed%2)
		expect(ipm.Optimal)(t, seed, structure.Plant(r))
	}
}

func TestPolishingFindsTheExactSolution(t *testing.T) {
	for seed := range seeds {
		r := qptest.Rand(seed)
		structure := qptest.AnyStructure(r, 25)
		structure.Curvature = qptest.Definite
		p := structure.Plant(r)
		if miss := qptest.Distance(solve(t, &p.Problem, ipm.Settings{}).X, p.X); miss > 1e-10 {
			t.Errorf("seed %d: x is off by %g", seed, miss)
		}
	}
}

func TestSmoothingGivesTheCentralPath(t *testing.T) {
	for seed := range seeds {
		r := qptest.Rand(seed)
		structure := qptest.AnyStructure(r, 25)
		structure.Ranges = false
		p, kappa := structure.Plant(r), math.Pow(10, -4*r.Float64())
		got := solve(t, &p.Problem, ipm.Settings{Smoothing: kappa})
		if got.Status != ipm.Optimal {
			t.Fatalf("seed %d: the status is %s", seed, got.Status)
		}
		// Each product, recomputed from x, inherits the feasibility tolerance times its multiplier.
		check := func(limits, values, z []float64) {
			for i, limit := range limits {
				if slack := math.Abs(limit - values[i]); !math.IsInf(limit, 0) && math.Abs(slack*z[i]-kappa) > tolerance*(kappa+z[i]*(1+2*math.Abs(limit))) {
					t.Errorf("seed %d: slack %g times multiplier %g is not %g", seed, slack, z[i], kappa)
				}
			}
		}
		check(p.H, qptest.Mul(p.G, got.X), got.Z)
		check(p.L, got.X, got.ZL)
		check(p.U, got.X, got.ZU)
	}
}

func TestWarmStart(t *testing.T) {
	var cold, warm int
	for seed := range seeds {
		r := qptest.Rand(seed)
		p := qptest.AnyStructure(r, 25).Plant(r)
		var solver ipm.Solver
		first, err := solver.Solve(t.Context(), &p.Problem, ipm.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		p.C = qptest.MapVector(p.C, func(_ int, c float64) float64 { return c * (1 + 1e-3*r.NormFloat64()) })
		want := solve(t, &p.Problem, ipm.Settings{})
		absurd := &ipm.Solution{X: qptest.MapVector(p.X, func(int, float64) float64 { return 1e9 * r.NormFloat64() })}
		for _, start := range []*ipm.Solution{first, absurd} {
			got, err := solver.Solve(t.Context(), &p.Problem, ipm.Settings{Start: start})
			if err != nil || got.Status != want.Status {
				t.Fatalf("seed %d: got %+v and %v, want %s", seed, got, err, want.Status)
			}
			if err := qptest.Verify(&p.Problem, got, tolerance); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
			if start == first {
				cold, warm = cold+want.Iterations, warm+got.Iterations
			}
		}
	}
	if 2*warm > cold {
		t.Errorf("warm starts took %d iterations, cold ones %d", warm, cold)
	}
}

// withViolations writes out what a penalty means: each row gets a free variable with a quadratic cost.
func withViolations(p *ipm.Problem, penalty float64) *ipm.Problem {
	n, equalities, inequalities := len(p.C), len(p.B), len(p.H)
	size := n + equalities + inequalities
	q := mat.NewDense(size, size, nil)
	qptest.Each(p.Q, q.Set)
	widen := func(m mat.Matrix, rows, first int) mat.Matrix {
		if rows == 0 {
			return nil
		}
		wide := mat.NewDense(rows, size, nil)
		qptest.Each(m, wide.Set)
		for i := range rows {
			wide.Set(i, first+i, -1)
			q.Set(first+i, first+i, penalty)
		}
		return wide
	}
	pad := func(v []float64, filler float64) []float64 {
		if v == nil {
			return nil
		}
		return slices.Concat(v, slices.Repeat([]float64{filler}, size-n))
	}
	return &ipm.Problem{
		Q: q, C: pad(p.C, 0), A: widen(p.A, equalities, n), B: p.B,
		G: widen(p.G, inequalities, n+equalities), H: p.H, HLower: p.HLower,
		L: pad(p.L, math.Inf(-1)), U: pad(p.U, math.Inf(1)),
	}
}

func TestPenaltyMatchesExplicitViolations(t *testing.T) {
	for seed := range seeds {
		r := qptest.Rand(seed)
		p, penalty := qptest.AnyStructure(r, 12).Plant(r).Contradict(r), math.Pow(10, 4*r.Float64()-1)
		got, want := solve(t, &p.Problem, ipm.Settings{Penalty: penalty}), solve(t, withViolations(&p.Problem, penalty), ipm.Settings{})
		if got.Status != ipm.Optimal || want.Status != ipm.Optimal {
			t.Fatalf("seed %d: the statuses are %s and %s", seed, got.Status, want.Status)
		}
		if miss := qptest.Distance(slices.Concat(got.Y, got.Z, []float64{got.Objective}), slices.Concat(want.Y, want.Z, []float64{want.Objective})); miss > 1e-6 {
			t.Errorf("seed %d: the multipliers and objective are off by %g", seed, miss)
		}
	}
}

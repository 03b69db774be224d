package diff_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

var identity = mat.NewDiagDense(2, []float64{1, 1})

func TestChoicesWhereThereIsNoDerivative(t *testing.T) {
	for _, c := range []struct {
		name    string
		problem ipm.Problem
		want    diff.Degeneracy
		// The gradient of x₀ in c, then in b, l and u.
		gradient []float64
	}{
		{"a weak bound counts as inactive", ipm.Problem{Q: identity, C: []float64{0, -1}, L: []float64{0, 0}},
			diff.Degeneracy{WeaklyActive: true}, []float64{-1, 0, 0, 0}},
		{"a free direction is left out", ipm.Problem{C: []float64{1, 1}, A: mat.NewDense(1, 2, []float64{1, 1}), B: []float64{1}, L: []float64{0, 0}},
			diff.Degeneracy{NonUniqueSolution: true}, []float64{0, 0, 0.5, 0, 0}},
		{"repeated rows share", ipm.Problem{Q: identity, C: []float64{0, 0}, A: mat.NewDense(2, 2, []float64{1, 1, 1, 1}), B: []float64{1, 1}},
			diff.Degeneracy{NonUniqueMultipliers: true}, []float64{-0.5, 0.5, 0.25, 0.25}},
		{"a fixed variable follows the bound it presses on", ipm.Problem{Q: identity, C: []float64{-5, 0}, L: []float64{1, -1}, U: []float64{1, 1}},
			diff.Degeneracy{}, []float64{0, 0, 0, 0, 1, 0}},
		{"ill-conditioned is not singular", ipm.Problem{Q: identity, C: []float64{0, 0}, A: mat.NewDense(2, 2, []float64{1, 1, 1, 1 + 1.0/(1<<14)}), B: []float64{1, 1}},
			diff.Degeneracy{}, []float64{0, 0, 1<<14 + 1, -(1 << 14)}},
	} {
		t.Run(c.name, func(t *testing.T) {
			solver, _ := solve(t, &c.problem, ipm.Settings{})
			if got := diagnose(t, solver); got != c.want {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
			g := reverse(t, solver, diff.Outputs{X: []float64{1, 0}})
			if got := slices.Concat(g.C, g.B, g.L, g.U); qptest.Distance(got, c.gradient) > 1e-6 {
				t.Errorf("the gradient is %v, want %v", got, c.gradient)
			}
		})
	}
}

// On the segment x₀ + x₁ = 1 the central path has c₀ − κ/x₀ = c₁ − κ/x₁.
func TestSmoothingGivesALinearProgramAGradient(t *testing.T) {
	const kappa = 0.1
	p := &ipm.Problem{C: []float64{1, 1.2}, A: mat.NewDense(1, 2, []float64{1, 1}), B: []float64{1}, L: []float64{0, 0}}
	upstream := diff.Outputs{X: []float64{1, 0}}
	solver, _ := solve(t, p, ipm.Settings{})
	if got := reverse(t, solver, upstream).C; qptest.Distance(got, []float64{0, 0}) > 1e-12 {
		t.Errorf("without smoothing the gradient is %v", got)
	}
	solver, solution := solve(t, p, ipm.Settings{Smoothing: kappa})
	x := solution.X
	slope := 1 / (kappa/(x[0]*x[0]) + kappa/(x[1]*x[1]))
	if got := reverse(t, solver, upstream).C; qptest.Distance(got, []float64{-slope, slope}) > 1e-8 || math.Abs(x[0]-math.Sqrt(0.5)) > 1e-8 {
		t.Errorf("at %v the gradient is %v, want ∓%g", x, got, slope)
	}
}

// A start that is already optimal takes no step, and so leaves the last problem's factor in place.
func TestWarmSolveForgetsTheLastFactor(t *testing.T) {
	problem := func(c ...float64) *ipm.Problem { return &ipm.Problem{Q: identity, C: c, L: []float64{0, 0}} }
	upstream, settings := diff.Outputs{X: []float64{1, 1}}, ipm.Settings{Smoothing: 1e-4}
	reused, _ := solve(t, problem(-1, 1), settings)
	reverse(t, reused, upstream)
	fresh, start := solve(t, problem(1, -1), settings)
	settings.Start = start
	if _, err := reused.Solve(t.Context(), problem(1, -1), settings); err != nil {
		t.Fatal(err)
	}
	if got, want := reverse(t, reused, upstream).C, reverse(t, fresh, upstream).C; qptest.Distance(got, want) > 1e-8 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFarBoundsLeaveAVertexStill(t *testing.T) {
	for _, u := range []float64{1e9, 1e19, 1e20} {
		l, u := []float64{0, 0}, []float64{u, u}
		for _, p := range []*ipm.Problem{
			{C: []float64{1, 2}, L: l, U: u},
			{C: []float64{-1, -2}, G: mat.NewDense(1, 2, []float64{1, 1}), H: []float64{1e6}, L: l, U: u},
		} {
			solver, _ := solve(t, p, ipm.Settings{})
			if got := reverse(t, solver, diff.Outputs{X: []float64{1, 3}}).C; qptest.Distance(got, l) > 1e-8 {
				t.Errorf("with u = %v the gradient is %v", u, got)
			}
		}
	}
}

func TestOnlyOptimalSolutionsHaveDerivatives(t *testing.T) {
	var unbounded, refused ipm.Solver
	if _, err := unbounded.Solve(t.Context(), &ipm.Problem{C: []float64{1}}, ipm.Settings{}); err != nil {
		t.Fatal(err)
	}
	for _, c := range [][]float64{{0}, {math.NaN()}} {
		if _, err := refused.Solve(t.Context(), &ipm.Problem{C: c}, ipm.Settings{}); (err == nil) != (c[0] == 0) {
			t.Fatal(err)
		}
	}
	for _, solver := range []*ipm.Solver{nil, new(ipm.Solver), &unbounded, &refused} {
		_, reverseErr := diff.Reverse(t.Context(), solver, diff.Outputs{})
		_, forwardErr := diff.Forward(t.Context(), solver, &ipm.Problem{})
		_, diagnoseErr := diff.Diagnose(t.Context(), solver)
		for _, err := range []error{reverseErr, forwardErr, diagnoseErr} {
			if !errors.Is(err, diff.ErrNotOptimal) {
				t.Errorf("got %v", err)
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	solver, _ := solve(t, &ipm.Problem{Q: mat.NewDiagDense(2, []float64{1e-6, 1}), C: []float64{1, 1}}, ipm.Settings{})
	check := func(err error, want string) {
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, upstream := range map[string]diff.Outputs{
		"upstream x: has 1 entries, expected 2": {X: []float64{1}},
		"upstream y: has 1 entries, expected 0": {Y: []float64{1}},
		"upstream zl: entry 1 is NaN":           {ZL: []float64{0, math.NaN()}},
		"upstream objective: is +Inf":           {Objective: math.Inf(1)},
		"the derivative overflows":              {X: []float64{1e305, 0}},
	} {
		_, err := diff.Reverse(t.Context(), solver, upstream)
		check(err, want)
	}
	for want, tangent := range map[string]*ipm.Problem{
		"tangent: is nil":                 nil,
		"tangent A: is 2×2, expected 0×2": {A: identity},
		"tangent c: entry 0 is +Inf":      {C: []float64{math.Inf(1), 0}},
	} {
		_, err := diff.Forward(t.Context(), solver, tangent)
		check(err, want)
	}
}

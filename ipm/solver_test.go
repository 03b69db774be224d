package ipm_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

var inf, nan = math.Inf(1), math.NaN()

func rows(cols int, values ...float64) *mat.Dense {
	return mat.NewDense(len(values)/cols, cols, values)
}

// chain bounds x₁ by 1 and each further variable by ten times the last, from
// below or, with a negative sign, from above, and pushes the last against that.
func chain(n int, sign float64) ipm.Problem {
	g := mat.NewDense(n, n, nil)
	for i := range n {
		if g.Set(i, i, -1); i > 0 {
			g.Set(i, i-1, 10)
		}
	}
	p := ipm.Problem{C: make([]float64, n), G: g, H: make([]float64, n)}
	g.Scale(sign, g)
	p.C[n-1], p.H[0] = sign, -sign
	return p
}

func TestAwkwardScales(t *testing.T) {
	identity := mat.NewDiagDense(2, []float64{1, 1})
	for _, c := range []struct {
		name    string
		problem ipm.Problem
		x       []float64
	}{
		{"weakly active bound", ipm.Problem{Q: identity, C: []float64{0, -1}, L: []float64{0, 0}}, []float64{0, 1}},
		{"tiny costs", ipm.Problem{C: []float64{-1e-12, -2e-12}, G: rows(2, 1, 1), H: []float64{1}, L: []float64{0, 0}}, []float64{0, 1}},
		{"tiny right-hand side", ipm.Problem{C: []float64{-1, -2}, G: rows(2, 1, 1), H: []float64{1e-12}, L: []float64{0, 0}}, []float64{0, 1e-12}},
		{"huge right-hand side", ipm.Problem{C: []float64{-1, -2}, G: rows(2, 1, 1), H: []float64{1e14}, L: []float64{0, 0}}, []float64{0, 1e14}},
		{"right-hand side of rounding error", ipm.Problem{Q: identity, C: []float64{-1, -3}, A: rows(2, 1, -1), B: []float64{1e-17}, L: []float64{0, 0}}, []float64{2, 2}},
		{"far bounds", ipm.Problem{C: []float64{1, 2}, A: rows(2, 1, 1), B: []float64{1}, L: []float64{0, 0}, U: []float64{1e19, math.MaxFloat64}}, []float64{1, 0}},
		{"far bound that binds", ipm.Problem{C: []float64{-1, 0}, A: rows(2, 0.3, -0.7), B: []float64{1}, U: []float64{1e12, inf}}, []float64{1e12, (0.3e12 - 1) / 0.7}},
		{"nearly fixed variable", ipm.Problem{Q: identity, C: []float64{-5, -5}, L: []float64{1, 0}, U: []float64{1 + 1e-13, 9}}, []float64{1, 5}},
		{"tiny curvature", ipm.Problem{Q: mat.NewDiagDense(2, []float64{1, 1e-12}), C: []float64{-1, -1}, L: []float64{0, 0}}, []float64{1, 1e12}},
		{"nearly parallel rows", ipm.Problem{Q: identity, C: []float64{0, 0}, A: rows(2, 1, 1, 1, 1+1.0/(1<<16)), B: []float64{1, 2}}, []float64{1 - 1<<16, 1 << 16}},
		{"feasible only far away", chain(8, 1), []float64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7}},
		{"bounded only far away", chain(8, -1), []float64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7}},
		{"nil pointers are absent", ipm.Problem{Q: (*mat.Dense)(nil), A: (*ipm.Sparse)(nil), G: new(mat.Dense), C: []float64{1}, L: []float64{2}}, []float64{2}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := solve(t, &c.problem, ipm.Settings{})
			if got.Status != ipm.Optimal {
				t.Fatalf("the status is %s", got.Status)
			}
			size := slices.Max(c.x)
			for j, want := range c.x {
				if math.Abs(got.X[j]-want) > tolerance*(math.Abs(want)+min(1, size)) {
					t.Fatalf("x is %v, want %v", got.X, c.x)
				}
			}
		})
	}
}

func TestHopelessScalesGetNoFalseStatus(t *testing.T) {
	for _, p := range []ipm.Problem{
		chain(14, 1), chain(14, -1), chain(30, 1), chain(30, -1),
		{Q: rows(1, 1e300), C: []float64{-1e300}, L: []float64{0}},
		{C: []float64{1e300, 1e-300}, A: rows(2, 1e300, 1e-300), B: []float64{1}, L: []float64{0, 0}},
	} {
		got := solve(t, &p, ipm.Settings{})
		if got.Status == ipm.Infeasible || got.Status == ipm.Unbounded {
			t.Errorf("a problem with an optimum is %s", got.Status)
		}
		if got.Status == ipm.Optimal {
			if err := qptest.Verify(&p, got, tolerance); err != nil {
				t.Error(err)
			}
		}
		for _, v := range slices.Concat(got.X, got.Y, got.Z, got.ZL, got.ZU) {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				t.Errorf("%+v is not finite", got)
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	two := []float64{1, 1}
	for _, c := range []struct {
		problem  ipm.Problem
		settings ipm.Settings
		want     string
	}{
		{want: "c: is empty"},
		{problem: ipm.Problem{C: []float64{1, nan}}, want: "c: entry 1 is NaN"},
		{problem: ipm.Problem{C: two, Q: rows(1, 1)}, want: "Q: is 1×1, expected 2×2"},
		{problem: ipm.Problem{C: two, Q: rows(2, 1, inf, 0, 1)}, want: "Q: entry (0, 1) is +Inf"},
		{problem: ipm.Problem{C: two, A: rows(3, 1, 1, 1), B: two[:1]}, want: "A: has 3 columns, expected 2"},
		{problem: ipm.Problem{C: two, A: rows(2, 1, 1)}, want: "b: has 0 entries, expected 1"},
		{problem: ipm.Problem{C: two, B: two}, want: "b: has 2 entries, expected 0"},
		{problem: ipm.Problem{C: two, A: rows(2, 1, 1), B: []float64{inf}}, want: "b: entry 0 is +Inf"},
		{problem: ipm.Problem{C: two, G: rows(2, 1, 1)}, want: "h: has 0 entries, expected 1"},
		{problem: ipm.Problem{C: two, G: qptest.Compress(rows(2, 0, nan)), H: two[:1]}, want: "G: entry (0, 1) is NaN"},
		{problem: ipm.Problem{C: two, G: rows(2, 1, 1), H: []float64{-inf}}, want: "h: entry 0 is -Inf"},
		{problem: ipm.Problem{C: two, G: rows(2, 1, 1), H: two[:1], HLower: []float64{2}}, want: "h_lower: entry 0 is 2, expected at most h's 1"},
		{problem: ipm.Problem{C: two, L: []float64{0, 2}, U: two}, want: "l: entry 1 is 2, expected at most u's 1"},
		{problem: ipm.Problem{C: two, L: []float64{0, inf}}, want: "l: entry 1 is +Inf"},
		{problem: ipm.Problem{C: two, U: two[:1]}, want: "u: has 1 entries, expected 2"},
		{problem: ipm.Problem{C: two, G: &ipm.Operator{Rows: -1, Cols: 2}}, want: "G: has -1 rows"},
		{problem: ipm.Problem{C: two, Separable: (*ipm.Entropy)(nil)}, want: "separable: is a nil pointer"},
		{problem: ipm.Problem{C: two, D: two}, want: "d: has 2 entries, expected 0"},
		{problem: ipm.Problem{C: two, Constant: nan}, want: "constant: is NaN"},
		{ipm.Problem{C: two}, ipm.Settings{Tolerance: -1}, "tolerance: is -1"},
		{ipm.Problem{C: two}, ipm.Settings{Smoothing: nan}, "smoothing: is NaN"},
		{ipm.Problem{C: two}, ipm.Settings{Penalty: inf}, "penalty: is +Inf"},
		{ipm.Problem{C: two}, ipm.Settings{MaxIterations: -1}, "iteration limit: is -1"},
		{ipm.Problem{C: two}, ipm.Settings{Start: &ipm.Solution{X: two[:1]}}, "start x: has 1 entries, expected 2"},
	} {
		solution, err := ipm.Solve(t.Context(), &c.problem, c.settings)
		var input *ipm.InputError
		if solution != nil || !errors.As(err, &input) || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if _, err := ipm.Solve(t.Context(), nil, ipm.Settings{}); err == nil {
		t.Error("a nil problem is accepted")
	}
}

func TestConvexity(t *testing.T) {
	root := mat.NewDense(5, 40, qptest.Normal(qptest.Rand(1), 200))
	var lowRank mat.Dense
	lowRank.Mul(root.T(), root)
	path := func(diagonal float64) mat.Matrix {
		return qptest.Compress(qptest.Map(&lowRank, func(i, j int, _ float64) float64 {
			return map[int]float64{0: diagonal, 1: -4, -1: -4, 2: 1, -2: 1}[i-j]
		}))
	}
	for _, c := range []struct {
		name   string
		q      mat.Matrix
		convex bool
	}{
		{"low rank", &lowRank, true},
		{"low rank in float32", qptest.Map(&lowRank, func(_, _ int, v float64) float64 { return float64(float32(v)) }), true},
		{"cancelled diagonal", rows(2, 1, 0, 0, -1e-17), true},
		{"skew part", rows(2, 1, 9, -9, 1), true},
		{"sparse, not dominant", path(6), true},
		{"sparse, indefinite", path(5.9), false},
		{"small negative diagonal", rows(2, 1, 0, 0, -1e-9), false},
		{"saddle", rows(2, 0, 1, 1, 0), false},
		{"slightly indefinite", rows(2, 1, 1, 1, 0.9999), false},
		{"indefinite in small units", rows(3, 1e9, 0, 0, 0, 1, 2, 0, 2, 1), false},
	} {
		n, _ := c.q.Dims()
		_, err := ipm.Solve(t.Context(), &ipm.Problem{Q: c.q, C: make([]float64, n)}, ipm.Settings{})
		if c.convex && err != nil || !c.convex && !errors.Is(err, ipm.ErrNotConvex) {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

func ordinary() *ipm.Problem {
	structure := qptest.Structure{Variables: 20, Equalities: 4, Inequalities: 15, Curvature: qptest.Definite, Bounds: true}
	return &structure.Plant(qptest.Rand(1)).Problem
}

func TestProgressAndIterationLimit(t *testing.T) {
	var log []ipm.Iteration
	got := solve(t, ordinary(), ipm.Settings{Progress: func(it ipm.Iteration) { log = append(log, it) }})
	for i, it := range log {
		if it.Number != i {
			t.Fatalf("report %d has the number %d", i, it.Number)
		}
	}
	if last := log[len(log)-1]; last.Number != got.Iterations || max(last.Primal, last.Dual, last.Gap) > tolerance {
		t.Errorf("the last report is %+v after %d iterations", last, got.Iterations)
	}
	if got := solve(t, ordinary(), ipm.Settings{MaxIterations: 2}); got.Status != ipm.Limit || got.Iterations != 2 {
		t.Errorf("got %s after %d iterations, want limit after 2", got.Status, got.Iterations)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	got, err := ipm.Solve(ctx, ordinary(), ipm.Settings{Progress: func(it ipm.Iteration) {
		if it.Number == 2 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || got.Status != ipm.Limit || got.Iterations != 2 {
		t.Errorf("got %+v and %v, want the second iterate and the context's error", got, err)
	}
	if got, err := ipm.Solve(ctx, ordinary(), ipm.Settings{}); got != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %+v and %v from a context that had ended", got, err)
	}
}

func TestReusedSolverForgetsAndAllocatesNothing(t *testing.T) {
	var solver ipm.Solver
	for seed := range 60 {
		r := qptest.Rand(seed)
		structure := qptest.AnyStructure(r, 60)
		structure.Density = 0.03 * float64(seed%2)
		p := &structure.Plant(r).Problem
		var got *ipm.Solution
		// Several runs, because the runtime fills each type assertion's cache at a random call.
		allocations := testing.AllocsPerRun(5, func() { got, _ = solver.Solve(t.Context(), p, ipm.Settings{Workers: 1}) })
		if allocations > 0 {
			t.Errorf("seed %d: %g allocations", seed, allocations)
		}
		if want := solve(t, p, ipm.Settings{}); !slices.Equal(got.X, want.X) {
			t.Errorf("seed %d: a reused solver gives %v, a fresh one %v", seed, got.X, want.X)
		}
	}
}

func TestEveryKindOfMatrix(t *testing.T) {
	full := rows(3, 2, 1, 0, 1, 2, 1, 0, 1, 2)
	padded := mat.NewDense(4, 5, nil).Slice(1, 4, 2, 5).(*mat.Dense)
	padded.Copy(full)
	band := mat.NewSymBandDense(3, 1, []float64{2, 1, 2, 1, 2, 0})
	problem := func(m mat.Matrix) *ipm.Problem {
		return &ipm.Problem{Q: m, C: []float64{-4, 1, -3}, G: m, H: []float64{1, 1, 5}}
	}
	want := solve(t, problem(full), ipm.Settings{})
	for _, m := range []mat.Matrix{padded, full.T(), mat.NewSymDense(3, qptest.Flatten(full)), band, mat.Transpose{Matrix: band}, qptest.Compress(full).T()} {
		if got := solve(t, problem(m), ipm.Settings{}); qptest.Distance(got.X, want.X) > 1e-12 {
			t.Errorf("a %T gives %v, want %v", m, got.X, want.X)
		}
	}
}

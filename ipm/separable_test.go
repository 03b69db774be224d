package ipm_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func TestEntropyOnTheSimplexIsSoftmax(t *testing.T) {
	for seed := range 40 {
		r := qptest.Rand(seed)
		n, temperature := 2+r.IntN(60), math.Pow(10, 2*r.Float64()-1.5)
		logits := qptest.Normal(r, n)
		var solver ipm.Solver
		got, err := solver.Solve(t.Context(), &ipm.Problem{
			C: qptest.MapVector(logits, func(_ int, v float64) float64 { return -v }),
			A: rows(n, ones(n)...), B: ones(1), Separable: ipm.Entropy{Weight: temperature},
		}, ipm.Settings{})
		if err != nil || got.Status != ipm.Optimal {
			t.Fatalf("seed %d: got %+v and %v", seed, got, err)
		}
		floats.Scale(1/temperature, logits)
		normaliser := floats.LogSumExp(logits)
		want := qptest.MapVector(logits, func(_ int, v float64) float64 { return math.Exp(v - normaliser) })
		if miss := max(qptest.Distance(got.X, want), math.Abs(got.Objective+temperature*normaliser)); miss > 1e-6 {
			t.Errorf("seed %d: softmax is off by %g", seed, miss)
		}
		i := floats.MaxIdx(want)
		unit := make([]float64, n)
		unit[i] = 1
		gradient, err := diff.Reverse(t.Context(), &solver, diff.Outputs{X: unit})
		if err != nil {
			t.Fatal(err)
		}
		jacobian := qptest.MapVector(want, func(j int, p float64) float64 { return -want[i] * (unit[j] - p) / temperature })
		if miss := qptest.Distance(gradient.C, jacobian); miss > 1e-6 {
			t.Errorf("seed %d: the Jacobian is off by %g", seed, miss)
		}
		if d, err := diff.Diagnose(t.Context(), &solver); err != nil || d != (diff.Degeneracy{}) {
			t.Errorf("seed %d: got %+v and %v", seed, d, err)
		}
	}
}

func TestSoftmaxIgnoresAShift(t *testing.T) {
	p := &ipm.Problem{C: []float64{1e6, 1e6 + 1, 1e6 + 14}, A: rows(3, 1, 1, 1), B: ones(1), Separable: ipm.Entropy{}}
	want := math.Exp(-14) / (1 + math.Exp(-1) + math.Exp(-14))
	if got := solve(t, p, ipm.Settings{}); got.Status != ipm.Optimal || math.Abs(got.X[2]-want) > 1e-7 {
		t.Errorf("got %+v, want %g for the last", got, want)
	}
}

// transport moves one random distribution onto another. One of its rows is redundant.
func transport(seed, size int, weight float64) *ipm.Problem {
	r := qptest.Rand(seed)
	a := mat.NewDense(2*size, size*size, nil)
	p := &ipm.Problem{B: make([]float64, 2*size), Separable: ipm.Entropy{Weight: weight}}
	for k := range size * size {
		a.Set(k/size, k, 1)
		a.Set(size+k%size, k, 1)
		p.C = append(p.C, r.Float64())
	}
	for i := range p.B {
		p.B[i] = 0.1 + r.Float64()
	}
	floats.Scale(1/floats.Sum(p.B[:size]), p.B[:size])
	floats.Scale(1/floats.Sum(p.B[size:]), p.B[size:])
	p.A = qptest.Compress(a)
	return p
}

func TestEntropicTransportMatchesSinkhorn(t *testing.T) {
	const size, weight = 15, 0.05
	p := transport(1, size, weight)
	plan := qptest.MapVector(p.C, func(_ int, c float64) float64 { return math.Exp(-c / weight) })
	for range 2000 {
		for side, index := range []func(k int) int{func(k int) int { return k / size }, func(k int) int { return k % size }} {
			sums := qptest.Mul(p.A, plan)
			for k := range plan {
				plan[k] *= p.B[side*size+index(k)] / sums[side*size+index(k)]
			}
		}
	}
	for _, settings := range []ipm.Settings{{}, {MatrixFree: true}} {
		if got := solve(t, p, settings); got.Status != ipm.Optimal || qptest.Distance(got.X, plan) > 1e-7 {
			t.Errorf("%+v: %s, off by %g", settings, got.Status, qptest.Distance(got.X, plan))
		}
	}
}

// terms is a separable function with one domain for all variables.
type terms struct {
	lower, upper float64
	term         func(x float64) (value, slope, curvature float64)
}

func (f terms) Domain(int) (lower, upper float64) { return f.lower, f.upper }

func (f terms) Term(_ int, x float64) (value, slope, curvature float64) {
	if x <= f.lower || x >= f.upper {
		panic("evaluated outside the domain")
	}
	return f.term(x)
}

var convexTerms = map[string]terms{
	"quartic":     {-inf, inf, func(x float64) (_, _, _ float64) { return x * x * x * x, 4 * x * x * x, 12 * x * x }},
	"exponential": {-inf, inf, func(x float64) (_, _, _ float64) { return math.Cosh(3 * x), 3 * math.Sinh(3*x), 9 * math.Cosh(3*x) }},
	// Newton's method diverges on this one unless its steps are shortened.
	"hyperbola": {-inf, inf, func(x float64) (_, _, _ float64) {
		root := math.Hypot(0.1, x-3)
		return 5 * root, 5 * (x - 3) / root, 0.05 / (root * root * root)
	}},
	"barrier": {-6, 6, func(x float64) (_, _, _ float64) {
		room := (6 - x) * (6 + x)
		return -math.Log(room), 2 * x / room, 2/room + 4*x*x/(room*room)
	}},
}

// The planted point stays optimal if c gives back the term's slope there.
func TestSeparableTerms(t *testing.T) {
	for name, phi := range convexTerms {
		t.Run(name, func(t *testing.T) {
			for seed := range seeds {
				r := qptest.Rand(seed)
				p := qptest.AnyStructure(r, 15).Plant(r)
				p.Separable = phi
				for j, x := range p.X {
					value, slope, _ := phi.Term(j, x)
					p.C[j] -= slope
					p.Objective += value - slope*x
				}
				got := solve(t, &p.Problem, ipm.Settings{})
				if got.Status != ipm.Optimal || math.Abs(got.Objective-p.Objective) > 10*tolerance*(1+math.Abs(p.Objective)) {
					t.Errorf("seed %d: %s at %g after %d iterations, want %g", seed, got.Status, got.Objective, got.Iterations, p.Objective)
				}
			}
		})
	}
}

func TestEntropyAtTheEdgeOfItsDomain(t *testing.T) {
	p := &ipm.Problem{C: make([]float64, 3), A: rows(3, 1, 1, 1), B: ones(1), U: []float64{0, 0.25, inf}, Separable: ipm.Entropy{}}
	first := solve(t, p, ipm.Settings{})
	for _, got := range []*ipm.Solution{first, solve(t, p, ipm.Settings{Start: first})} {
		if got.Status != ipm.Optimal || qptest.Distance(got.X, []float64{0, 0.25, 0.75}) > 1e-7 {
			t.Errorf("got %+v", got)
		}
	}
	p.B[0] = -1
	got := solve(t, p, ipm.Settings{})
	p.L = make([]float64, 3)
	if err := qptest.Verify(p, got, tolerance); err != nil || got.Status != ipm.Infeasible {
		t.Errorf("got %s and %v", got.Status, err)
	}
}

func TestBadSeparableTerms(t *testing.T) {
	for want, phi := range map[string]ipm.Separable{
		"separable: term 0 has the curvature":      ipm.Entropy{Weight: -1},
		"separable: term 0 gives NaN":              terms{-inf, inf, func(x float64) (_, _, _ float64) { return math.Log(x - 9), 0, 0 }},
		"separable: term 0 has the domain [7, 8],": terms{lower: 7, upper: 8},
	} {
		got, err := ipm.Solve(t.Context(), &ipm.Problem{C: ones(1), U: []float64{5}, Separable: phi}, ipm.Settings{})
		if got != nil || err == nil || !strings.HasPrefix(err.Error(), want) || errors.Is(err, ipm.ErrNotConvex) != strings.Contains(want, "curvature") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Basis pursuit denoising: minimise λ|x|₁ + ½|Ax − b|², with x split into its two signs.
func TestLeastSquaresRowsRecoverASparseSignal(t *testing.T) {
	const n, measurements, lambda = 200, 70, 0.1
	r := qptest.Rand(1)
	sensing, signal := mat.NewDense(measurements, n, qptest.Normal(r, measurements*n)), make([]float64, n)
	for _, j := range r.Perm(n)[:8] {
		signal[j] = math.Copysign(1+r.Float64(), r.NormFloat64())
	}
	var split mat.Dense
	split.Augment(sensing, qptest.Map(sensing, func(_, _ int, v float64) float64 { return -v }))
	p := &ipm.Problem{
		C: slices.Repeat([]float64{lambda}, 2*n), L: make([]float64, 2*n), D: ones(measurements),
		B: qptest.MapVector(qptest.Mul(sensing, signal), func(_ int, v float64) float64 { return v + 0.01*r.NormFloat64() }),
	}
	for _, p.A = range []mat.Matrix{&split, asOperator(&split)} {
		got := solve(t, p, ipm.Settings{})
		x := floats.SubTo(make([]float64, n), got.X[:n], got.X[n:])
		misfit := floats.Distance(qptest.Mul(sensing, x), p.B, 2)
		if got.Status != ipm.Optimal || floats.Distance(x, signal, inf) > 0.01 || math.Abs(got.Objective-lambda*floats.Norm(x, 1)-misfit*misfit/2) > 1e-6 {
			t.Errorf("a %T is %s at %g, off by %g", p.A, got.Status, got.Objective, floats.Distance(x, signal, inf))
		}
	}
}

func TestOnlyHardRowsContradict(t *testing.T) {
	p := &ipm.Problem{C: []float64{0}, A: rows(1, 1, 1, 1), B: []float64{1, 2, 4}, D: []float64{0, 1, 2}}
	if got := solve(t, p, ipm.Settings{}); got.Status != ipm.Optimal || math.Abs(got.Objective-(0.5+1.125)) > tolerance {
		t.Errorf("got %+v", got)
	}
	p.D[1] = 0
	if got := solve(t, p, ipm.Settings{}); got.Status != ipm.Infeasible || got.Certificate.Y[2] != 0 {
		t.Errorf("got %+v", got)
	}
}

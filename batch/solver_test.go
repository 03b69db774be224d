package batch_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/internal/testkit/workload"
	"github.com/optlayer/optlayer/ipm"
)

// tiny returns a small workload whose last row opposes its first.
func tiny(samples int) *batch.Problem {
	p := workload.Tiny(qptest.Rand(1), samples)
	g := p.G[0].(*mat.Dense)
	g.SetRow(19, qptest.MapVector(g.RawRowView(0), func(_ int, v float64) float64 { return -v }))
	return p
}

// spoil makes a sample of tiny infeasible.
func spoil(p *batch.Problem, i int) { p.H[i] = slices.Repeat([]float64{-1}, len(p.H[i])) }

func TestFailedSampleIsNamed(t *testing.T) {
	p := tiny(20)
	spoil(p, 11)
	spoil(p, 17)
	var solver batch.Solver
	solutions, err := solver.Solve(t.Context(), p, batch.Settings{})
	var failed *batch.SampleError
	if !errors.As(err, &failed) || failed.Sample != 11 || failed.Status != ipm.Infeasible {
		t.Fatalf("got %v", err)
	}
	if err := qptest.Verify(sample(p, 17), &solutions[17], 1e-8); err != nil {
		t.Error(err)
	}
	if _, err := solver.Reverse(t.Context(), make([]diff.Outputs, 20), batch.All); !errors.Is(err, diff.ErrNotOptimal) {
		t.Errorf("a failed batch has a gradient: %v", err)
	}
}

func TestFailedSampleLeavesItsNeighboursAlone(t *testing.T) {
	for _, smoothing := range []float64{0, 1e-3} {
		p, settings := tiny(16), batch.Settings{AllowFailures: true, Smoothing: smoothing}
		want, wantGradient, err := new(workload.Stepper).Step(t.Context(), p, settings)
		if err != nil {
			t.Fatal(err)
		}
		spoil(p, 0)
		spoil(p, 11)
		p.C[5] = slices.Repeat([]float64{1e300}, 10)
		got, gradient, err := new(workload.Stepper).Step(t.Context(), p, settings)
		if err != nil {
			t.Fatal(err)
		}
		for i := range got {
			if i != 0 && i != 5 && i != 11 {
				if !slices.Equal(outputs(&got[i]), outputs(&want[i])) || !slices.Equal(gradient.H[i], wantGradient.H[i]) {
					t.Errorf("sample %d has changed", i)
				}
			} else if got[i].Status == ipm.Optimal || got[i].Objective != 0 ||
				qptest.Distance(outputs(&got[i]), outputs(&got[i])) != 0 || slices.Max(gradient.C[i]) != 0 || slices.Min(gradient.C[i]) != 0 {
				t.Errorf("sample %d gives %+v with the gradient %v", i, got[i], gradient.C[i])
			}
		}
	}
}

func TestSamplesMayDifferInTheirFiniteBoundsAndZeros(t *testing.T) {
	r := qptest.Rand(2)
	p := tiny(19)
	p.H[0][3], p.H[9][0] = math.Inf(1), math.Inf(1)
	spoil(p, 12)
	compareWithSingles(t, r, new(batch.Solver), p, batch.Settings{AllowFailures: true})
	p.Q = slices.Repeat(p.Q, 19)
	p.Q[2] = mat.NewDiagDense(10, slices.Repeat([]float64{2}, 10))
	compareWithSingles(t, r, new(batch.Solver), p, batch.Settings{AllowFailures: true})
}

func TestBadInput(t *testing.T) {
	for want, damage := range map[string]func(p *batch.Problem){
		"h: is given for 3 samples, expected 1 (shared) or all 20": func(p *batch.Problem) { p.H = p.H[:3] },
		"c: is empty":                                func(p *batch.Problem) { p.C = nil },
		"sample 13: c: entry 2 is NaN":               func(p *batch.Problem) { p.C[13][2], p.C[18][0] = math.NaN(), math.NaN() },
		"sample 0: h: entry 1 is NaN":                func(p *batch.Problem) { p.H[0][1] = math.NaN() },
		"sample 7: c: has 9 entries, expected 10":    func(p *batch.Problem) { p.C[7] = p.C[7][:9] },
		"sample 8: h: has 0 entries, expected 20":    func(p *batch.Problem) { p.H[8] = nil },
		"G: entry (1, 2) is +Inf":                    func(p *batch.Problem) { p.G[0].(*mat.Dense).Set(1, 2, math.Inf(1)) },
		"sample 4: G: has 0 rows, expected 20":       func(p *batch.Problem) { p.G = slices.Repeat(p.G, 20); p.G[4] = nil },
		"sample 6: h_lower: entry 0 is -1, expected": func(p *batch.Problem) { p.HLower = [][]float64{slices.Repeat([]float64{-1}, 20)}; p.H[6][0] = -2 },
		"sample 9: Q: has a negative eigenvalue": func(p *batch.Problem) {
			p.Q = slices.Repeat(p.Q, 20)
			p.Q[9] = qptest.Map(p.Q[0], func(i, j int, _ float64) float64 { return 1 + math.Abs(float64(i-j)) })
		},
	} {
		p := tiny(20)
		damage(p)
		_, err := new(batch.Solver).Solve(t.Context(), p, batch.Settings{AllowFailures: true})
		var input *ipm.InputError
		if !errors.As(err, &input) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReverse(t *testing.T) {
	var solver batch.Solver
	p := tiny(10)
	if _, err := solver.Solve(t.Context(), p, batch.Settings{}); err != nil {
		t.Fatal(err)
	}
	upstream := slices.Repeat([]diff.Outputs{{X: p.C[0]}}, 10)
	reverse := func(want batch.Blocks) *batch.Gradient {
		g, err := solver.Reverse(t.Context(), upstream, want)
		if err != nil {
			t.Fatal(err)
		}
		return g
	}
	all := qptest.Flatten(reverse(batch.All).G[0])
	p.G[0].(*mat.Dense).Zero() // the solver has its own copy
	if g := reverse(batch.G | batch.L); g.Q != nil || g.C != nil || g.L != nil || !slices.Equal(qptest.Flatten(g.G[0]), all) {
		t.Errorf("asking for G gives %+v", g)
	}
	if _, err := solver.Reverse(t.Context(), upstream[:3], batch.All); err == nil {
		t.Error("too few samples are accepted")
	}
	upstream[4].Objective = math.NaN()
	if _, err := solver.Reverse(t.Context(), upstream, batch.All); err == nil || !strings.HasPrefix(err.Error(), "sample 4: upstream objective") {
		t.Errorf("got %v", err)
	}
}

func TestDiagnose(t *testing.T) {
	var solver batch.Solver
	if _, err := solver.Solve(t.Context(), &batch.Problem{
		C: [][]float64{{1, 2}, {1, 1}, {3, 2}, {1, 2}}, A: []mat.Matrix{mat.NewDense(1, 2, []float64{1, 1})},
		B: [][]float64{{1}, {1}, {1}, {-1}}, L: [][]float64{{0, 0}},
	}, batch.Settings{AllowFailures: true}); err != nil {
		t.Fatal(err)
	}
	for i, want := range []diff.Degeneracy{{}, {NonUniqueSolution: true}, {}} {
		if got, err := solver.Diagnose(t.Context(), i); got != want || err != nil {
			t.Errorf("sample %d: got %+v and %v, want %+v", i, got, err, want)
		}
	}
	for _, i := range []int{-1, 3, 4} {
		if _, err := solver.Diagnose(t.Context(), i); err == nil {
			t.Errorf("sample %d has a diagnosis", i)
		}
	}
}

func TestLimits(t *testing.T) {
	_, err := new(batch.Solver).Solve(t.Context(), tiny(9), batch.Settings{MaxIterations: 1})
	if failed := new(batch.SampleError); !errors.As(err, &failed) || failed.Status != ipm.Limit {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := new(batch.Solver).Solve(ctx, tiny(9), batch.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestReusedSolverAllocatesNothing(t *testing.T) {
	for _, w := range slices.Concat(workload.All, workload.Conic) {
		samples := 9
		if w.Name == "sudoku9" {
			samples = 2 // which is slow enough
		}
		var stepper workload.Stepper
		p := w.Make(qptest.Rand(1), samples)
		// Several runs, because the runtime fills each type assertion's cache at a random call.
		if count := testing.AllocsPerRun(5, func() {
			if _, _, err := stepper.Step(t.Context(), p, batch.Settings{Workers: 1, Smoothing: w.Smoothing}); err != nil {
				t.Fatal(err)
			}
		}); count > 0 {
			t.Errorf("%s: %g allocations", w.Name, count)
		}
	}
}

package batch_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/internal/testkit/workload"
	"github.com/optlayer/optlayer/ipm"
)

// closedLoop applies each plan's first input to a noisy plant and plans again.
// It returns the mean iterations of all plans but the first, and the last plans.
func closedLoop(ctx context.Context, samples, horizon, steps int, noise float64, settings batch.Settings, warm bool) (iterations float64, plans []ipm.Solution, err error) {
	const stage = workload.States + workload.Inputs
	r := qptest.Rand(1)
	p := workload.MPC(r, samples, horizon)
	var solver batch.Solver
	for step := range steps {
		if plans, err = solver.Solve(ctx, p, settings); err != nil {
			return 0, nil, err
		}
		if step > 0 {
			iterations += meanIterations(plans) / float64(steps-1)
		}
		settings.Start = nil
		for i, plan := range plans {
			// The second block of rows holds minus the state matrix.
			state := make([]float64, len(plan.X))
			for j := workload.Inputs; j < stage; j++ {
				state[j] = -plan.X[j] - noise*r.NormFloat64()
			}
			copy(p.B[i], qptest.Mul(p.A[0], state)[workload.States:2*workload.States])
			if warm {
				settings.Start = append(settings.Start, ipm.Solution{
					X: shift(plan.X, stage), Y: shift(plan.Y, workload.States), ZL: shift(plan.ZL, stage), ZU: shift(plan.ZU, stage),
				})
			}
		}
	}
	return iterations, plans, nil
}

// shift moves a plan one step forward in time, and repeats its last step.
func shift(v []float64, stage int) []float64 { return slices.Concat(v[stage:], v[len(v)-stage:]) }

func TestWarmStartsSaveIterationsInClosedLoop(t *testing.T) {
	for _, settings := range []batch.Settings{{}, {Smoothing: 1e-4}} {
		cold, want, err := closedLoop(t.Context(), 8, 8, 10, 0.3, settings, false)
		if err != nil {
			t.Fatal(err)
		}
		warm, got, err := closedLoop(t.Context(), 8, 8, 10, 0.3, settings, true)
		if err != nil {
			t.Fatal(err)
		}
		if warm >= cold {
			t.Errorf("smoothing %g: %g iterations warm, %g cold", settings.Smoothing, warm, cold)
		}
		for i := range want {
			if miss := qptest.Distance(got[i].X, want[i].X); miss > 1e-6 {
				t.Errorf("smoothing %g: sample %d ends %g away", settings.Smoothing, i, miss)
			}
		}
	}
}

func TestBadWarmStartFallsBack(t *testing.T) {
	p := tiny(12)
	start := slices.Repeat([]ipm.Solution{{X: slices.Repeat([]float64{1e12}, 10)}}, 12)
	want := everything(t, p, batch.Settings{})
	if miss := qptest.Distance(everything(t, p, batch.Settings{Start: start}), want); miss > 1e-7 {
		t.Errorf("the results are off by %g", miss)
	}
	if _, err := new(batch.Solver).Solve(t.Context(), p, batch.Settings{Start: start[:2]}); err == nil {
		t.Error("too few starts are accepted")
	}
}

// The solver overwrites its solutions while other samples have yet to read them.
func TestStartsMayBeTheLastSolutionsInAnotherOrder(t *testing.T) {
	p := tiny(32)
	var solver batch.Solver
	last, err := solver.Solve(t.Context(), p, batch.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	start := slices.Clone(last)
	slices.Reverse(start)
	slices.Reverse(p.C)
	slices.Reverse(p.H)
	got, err := solver.Solve(t.Context(), p, batch.Settings{Start: start, Workers: 2})
	if err != nil || meanIterations(got) != 1 {
		t.Errorf("exact starts took %g iterations: %v", meanIterations(got), err)
	}
}

// BenchmarkClosedLoop reports the iterations of a plan over 30 steps of the mpc workload.
func BenchmarkClosedLoop(b *testing.B) {
	for _, c := range []struct{ noise, smoothing float64 }{{0.3, 0}, {1, 0}, {0.3, 1e-4}, {1, 1e-4}} {
		for _, warm := range []bool{false, true} {
			b.Run(fmt.Sprintf("noise=%g/smoothing=%g/warm=%t", c.noise, c.smoothing, warm), func(b *testing.B) {
				for b.Loop() {
					iterations, _, err := closedLoop(b.Context(), 64, 30, 30, c.noise, batch.Settings{Smoothing: c.smoothing}, warm)
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(iterations, "iterations")
				}
			})
		}
	}
}

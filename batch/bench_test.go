package batch_test

import (
	"flag"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/internal/testkit/workload"
	"github.com/optlayer/optlayer/ipm"
)

var exportTo = flag.String("export", "", "folder into which BenchmarkWorkload writes each workload as NAME.npz")

// BenchmarkWorkload times one cold batch, forward and backward, on the cores that -cpu gives.
func BenchmarkWorkload(b *testing.B) {
	for _, w := range workload.All {
		b.Run(w.Name, func(b *testing.B) {
			p := w.Problem()
			if *exportTo != "" {
				if err := workload.Export(filepath.Join(*exportTo, w.Name+".npz"), p); err != nil {
					b.Fatal(err)
				}
			}
			timeSteps(b, batch.Settings{Smoothing: w.Smoothing}, p)
		})
	}
	// The samples of mpc, in turn, each as a batch of its own. The time is that of one.
	b.Run("mpc1", func(b *testing.B) {
		var singles []*batch.Problem
		all := workload.MPC(qptest.Rand(1), 64, 30)
		for i := range all.B {
			single := *all
			single.B = all.B[i : i+1]
			singles = append(singles, &single)
		}
		timeSteps(b, batch.Settings{}, singles...)
	})
}

// BenchmarkShape times other batches in the same way.
func BenchmarkShape(b *testing.B) {
	for _, w := range workload.Shapes {
		b.Run(w.Name, func(b *testing.B) { timeSteps(b, batch.Settings{Smoothing: w.Smoothing}, w.Problem()) })
	}
}

// BenchmarkCones times those that have cones.
func BenchmarkCones(b *testing.B) {
	for _, w := range workload.Conic {
		b.Run(w.Name, func(b *testing.B) { timeSteps(b, batch.Settings{Smoothing: w.Smoothing}, w.Problem()) })
	}
}

// BenchmarkBatchSize shows how time grows with the batch.
func BenchmarkBatchSize(b *testing.B) {
	for _, samples := range []int{152, 1520} {
		b.Run(fmt.Sprint(samples), func(b *testing.B) {
			timeSteps(b, batch.Settings{}, workload.Sudoku4(qptest.Rand(1), samples))
		})
	}
}

// timeSteps takes the batches in turn.
func timeSteps(b *testing.B, settings batch.Settings, batches ...*batch.Problem) {
	b.Helper()
	var stepper workload.Stepper
	step := func(p *batch.Problem) []ipm.Solution {
		solutions, _, err := stepper.Step(b.Context(), p, settings)
		if err != nil {
			b.Fatal(err)
		}
		return solutions
	}
	var iterations float64
	for _, p := range batches { // these steps also allocate the workspaces
		iterations += meanIterations(step(p)) / float64(len(batches))
	}
	b.ReportAllocs()
	b.ResetTimer()
	for i := range b.N { // b.Loop would time the first entry of -cpu on the cores of the last
		step(batches[i%len(batches)])
	}
	b.ReportMetric(iterations, "iterations")
}

func meanIterations(solutions []ipm.Solution) (mean float64) {
	for _, s := range solutions {
		mean += float64(s.Iterations) / float64(len(solutions))
	}
	return mean
}

// BenchmarkBackward times the backward pass alone, on MPC problems of growing length.
func BenchmarkBackward(b *testing.B) {
	for _, horizon := range []int{30, 300, 3000} {
		b.Run(fmt.Sprint("horizon=", horizon), func(b *testing.B) {
			var solver batch.Solver
			solutions, err := solver.Solve(b.Context(), workload.MPC(qptest.Rand(1), 1, horizon), batch.Settings{})
			if err != nil {
				b.Fatal(err)
			}
			upstream := []diff.Outputs{{X: solutions[0].X}}
			for b.Loop() {
				if _, err := solver.Reverse(b.Context(), upstream, batch.All); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

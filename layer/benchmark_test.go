//go:build unix

package layer_test

import (
	"slices"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/layer"
)

// BenchmarkStep times a forward and backward pass of the sudoku4 workload through
// Gorgonia and through package batch alone, in turns so that noise hits both alike.
func BenchmarkStep(b *testing.B) {
	const samples, variables, rows, clues = 150, 64, 40, 5
	g := newGraph(b, tape64)
	q, l := slices.Repeat([]float64{0.1}, variables), make([]float64, variables)
	a, rhs := g.uniform(0, 1, rows*variables), make([]float64, rows)
	for i := range rhs {
		rhs[i] = floats.Sum(a[i*variables : (i+1)*variables])
	}
	c := make([]float64, samples*variables)
	for puzzle := range slices.Chunk(c, variables) {
		for _, cell := range g.rng.Perm(variables / 4)[:clues] {
			puzzle[4*cell+g.rng.IntN(4)] = -1
		}
	}

	g.differentiate(sumOfSquares(g.layer(nil, layer.Nodes{
		QDiagonal: g.learn(g.input(q, variables)), C: g.learn(g.input(c, samples, variables)),
		A: g.learn(g.input(a, rows, variables)), B: g.learn(g.input(rhs, rows)), L: g.learn(g.input(l, variables)),
	}, layer.Settings{}).X()))

	problem := batch.Problem{
		Q: []mat.Matrix{mat.NewDiagDense(variables, q)}, C: slices.Collect(slices.Chunk(c, variables)),
		A: []mat.Matrix{mat.NewDense(rows, variables, a)}, B: [][]float64{rhs}, L: [][]float64{l},
	}
	var solver batch.Solver
	upstream := make([]diff.Outputs, samples)
	for sample := range upstream {
		upstream[sample].X = make([]float64, variables)
	}
	direct := func() {
		solutions, err := solver.Solve(b.Context(), &problem, batch.Settings{})
		g.check(err)
		for sample := range solutions {
			floats.ScaleTo(upstream[sample].X, 2, solutions[sample].X)
		}
		_, err = solver.Reverse(b.Context(), upstream, batch.Q|batch.C|batch.A|batch.B|batch.L)
		g.check(err)
	}

	direct()
	g.run()
	var inBatch, inGraph stopwatch
	b.ResetTimer()
	for range b.N { // b.Loop would time the first entry of -cpu on the cores of the last
		inBatch.time(direct)
		inGraph.time(g.run)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1e3*inBatch.wall.Seconds()/float64(b.N), "batch-ms")
	b.ReportMetric(1e3*inGraph.wall.Seconds()/float64(b.N), "graph-ms")
	b.ReportMetric(inGraph.wall.Seconds()/inBatch.wall.Seconds(), "wall-ratio")
	b.ReportMetric(inGraph.cpu.Seconds()/inBatch.cpu.Seconds(), "cpu-ratio")
}

// stopwatch also adds up processor time. Gorgonia changes threads in every run,
// and on a busy machine the wall clock then counts other programs' turns.
type stopwatch struct{ wall, cpu time.Duration }

func (s *stopwatch) time(f func()) {
	began, used := time.Now(), processorTime()
	f()
	s.wall += time.Since(began)
	s.cpu += processorTime() - used
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

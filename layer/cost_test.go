package layer_test

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

func sumOfSquares(x *G.Node) *G.Node { return G.Must(G.Sum(G.Must(G.Square(x)))) }

// smallStep returns a graph that has run once, with a shared and a per-sample gradient.
func smallStep(t *testing.T, s setup, samples int, settings layer.Settings) *graph {
	g := newGraph(t, s)
	nodes := layer.Nodes{QDiagonal: g.learn(g.random(1, 2, 3)), C: g.learn(g.random(-2, 2, samples, 3))}
	g.differentiate(sumOfSquares(g.layer(identity(3, 1), nodes, settings).X()))
	g.run()
	return g
}

func TestAllocationsDoNotGrowWithTheBatch(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		allocations := func(samples int) float64 {
			return testing.AllocsPerRun(10, smallStep(t, s, samples, layer.Settings{Workers: 1}).run)
		}
		// Gorgonia's pools make the count waver, but one allocation a sample would add 504.
		if few, many := allocations(8), allocations(512); many > few+50 {
			t.Errorf("a step allocates %v times for 8 samples and %v times for 512", few, many)
		}
	})
}

func TestMemoryStaysFlat(t *testing.T) {
	g := smallStep(t, tape64, 2, layer.Settings{WarmStart: true})
	after := func(steps int) (bytes int64) {
		for range steps {
			g.run()
		}
		runtime.GC()
		runtime.GC() // the first only retires the pools
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	// One word lost in each step would exceed the limit.
	const steps, limit = 10_000, 64 << 10
	early := after(1000)
	if growth := after(steps) - early; growth > limit {
		t.Errorf("the heap grew by %d bytes in %d steps", growth, steps)
	}
	runtime.KeepAlive(g)
}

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

	g.differentiate(sumOfSquares(g.layer(new(ipm.Problem), layer.Nodes{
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
	var inBatch, inGraph time.Duration
	for b.Loop() {
		inBatch += timed(direct)
		inGraph += timed(g.run)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1e3*inBatch.Seconds()/float64(b.N), "batch-ms")
	b.ReportMetric(1e3*inGraph.Seconds()/float64(b.N), "graph-ms")
	b.ReportMetric(inGraph.Seconds()/inBatch.Seconds(), "graph/batch")
}

func timed(f func()) time.Duration {
	began := time.Now()
	f()
	return time.Since(began)
}

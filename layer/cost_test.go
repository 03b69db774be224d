package layer_test

import (
	"runtime"
	"testing"

	G "gorgonia.org/gorgonia"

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

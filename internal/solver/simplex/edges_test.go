package simplex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestUpdatedEdgesMatchMeasuredOnes(t *testing.T) {
	pivots := 0
	for seed := range uint64(10) {
		b, err := fromLogicals(t.Context(), degenerate(rand.New(rand.NewPCG(seed, 0)), 60), false)
		if err != nil {
			t.Fatal(err)
		}
		if err := b.measureEdges(t.Context()); err != nil {
			t.Fatal(err)
		}
		for logical := b.n; logical < len(b.x); logical += 7 {
			s := b.cone().newSearch()
			s.weights, s.steepest = slices.Clone(b.edges), true
			s.shiftBounds(logical, -1)
			s.refresh()
			for range 10 {
				if result, _ := s.dualStep(); result == taken {
					pivots++
				}
			}
			if err := s.measureEdges(t.Context()); err != nil {
				t.Fatal(err)
			}
			for _, k := range s.basic {
				if !(math.Abs(s.weights[k]-s.edges[k]) <= 1e-6*s.edges[k]) {
					t.Fatalf("seed %d: edge %d is updated to %g, and measures %g", seed, k, s.weights[k], s.edges[k])
				}
			}
		}
	}
	if pivots < 100 {
		t.Errorf("only %d pivots were checked", pivots)
	}
}

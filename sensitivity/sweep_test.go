package sensitivity_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

// checkSweep solves again in the middle and at the ends of each piece. The value
// is convex or concave, so three points on a line prove the whole piece.
func checkSweep(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis, at place, origin, from, to float64) {
	t.Helper()
	pieces, err := a.Sweep(t.Context(), at.entry(), from, to)
	if err != nil {
		t.Fatal(err)
	}
	what := fmt.Sprint(at, pieces)
	solve := func(value float64) float64 { return optimum(t, at.moved(m, value-origin)) }
	for k, p := range pieces {
		if p.From != from || p.To < p.From || k > 0 && p.Status == pieces[k-1].Status && agree(p.Slope, pieces[k-1].Slope, 1e-12) {
			t.Errorf("%s: piece %d does not follow from a breakpoint", what, k)
		}
		from = p.To
		near(t, what, 1e-9, []float64{solve((p.From + p.To) / 2)}, (p.ObjectiveFrom+p.ObjectiveTo)/2)
		if p.Status == ipm.Optimal {
			near(t, what, 1e-9, []float64{solve(p.From), solve(p.To)}, p.ObjectiveFrom, p.ObjectiveTo)
		}
		if !math.IsNaN(p.Slope) {
			near(t, what, 1e-9, []float64{p.ObjectiveFrom + p.Slope*(p.To-p.From)}, p.ObjectiveTo)
		}
	}
	if from != to {
		t.Errorf("%s: the pieces do not end at %v", what, to)
	}
}

func TestSweepMatchesSolvingAgain(t *testing.T) {
	for _, degenerate := range []bool{false, true} {
		eachModel(t, 40, degenerate, false, func(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis) {
			rhs, cost := a.Rows()[0].RHS, a.Columns()[0].Cost
			for _, around := range [][2]float64{{-8, 8}, {1, 3}, {-2, 0}} {
				checkSweep(t, m, a, place{0, none}, rhs, rhs+around[0], rhs+around[1])
				checkSweep(t, m, a, place{none, 0}, cost, cost+around[0], cost+around[1])
			}
		})
	}
}

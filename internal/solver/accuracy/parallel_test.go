package accuracy

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/ipm"
)

// Under an uneven Q, the regularisation of two nearly parallel rows leaves a residual that is tiny beside the force.
func TestNearlyParallelRows(t *testing.T) {
	for _, gap := range []float64{1e-2, 1e-3, 1e-4} {
		p := ipm.Problem{
			Q: mat.NewDiagDense(3, []float64{1, 1e-2, 1e-8}), C: []float64{-2, -0.995, -3.000000005},
			A: mat.NewDense(2, 3, []float64{2, 1, 3, 2 + gap, 1, 3}), B: []float64{1, 1},
		}
		upstream := []float64{1, 0, 1}
		want, err := exact.QP(&p, upstream, nil)
		if err != nil {
			t.Fatal(err)
		}
		s := &sample{Problem: p, upstream: upstream, want: want}
		for name, r := range map[string]result{"alone": solveAlone(t, s, 0), "a batch": runBatch(t, inLanes(s), true, 0)[0]} {
			if miss := r.miss(want); r.status != ipm.Optimal || miss != "" && !r.flagged {
				t.Errorf("gap %g, %s: %s, %s, unflagged", gap, name, r.status, miss)
			}
		}
	}
}

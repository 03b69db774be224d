package batch_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// Points are projected on a square pyramid, and land on its apex, where all four faces are tight.
func TestTiesAtAnApex(t *testing.T) {
	g := mat.NewDense(4, 3, []float64{1, 0, 1, -1, 0, 1, 0, 2, 2, 0, -2, 2})
	upstream := diff.Outputs{X: []float64{1, 2, 3}}
	for _, c := range []struct {
		name  string
		from  []float64 // the point, seen from the apex
		kink  bool
		wants [][]float64 // the gradients in c on the sides of the kink
	}{
		// Two opposite faces can bear this force, and those alone would let x slide along their ridge.
		{"from above", []float64{0, 0, 2}, false, [][]float64{{0, 0, 0}}},
		{"across an edge", []float64{1, 1, 2}, true, [][]float64{{0, 0, 0}}},
		{"from the apex", []float64{0, 0, 0}, true, [][]float64{{0, 0, 0}, {-1, -2, -3}}},
	} {
		for _, origin := range []float64{0, 1e3, 1e7} {
			p := &batch.Problem{
				Q: []mat.Matrix{mat.NewDiagDense(3, []float64{1, 1, 1})}, G: []mat.Matrix{g},
				H: [][]float64{qptest.Mul(g, []float64{origin, origin, origin})},
				C: [][]float64{qptest.MapVector(c.from, func(_ int, v float64) float64 { return -origin - v })},
			}
			check := func(how string, gradient []float64, d diff.Degeneracy, err error) {
				t.Helper()
				isWanted := slices.ContainsFunc(c.wants, func(want []float64) bool { return qptest.Distance(gradient, want) < 1e-9 })
				if err != nil || !isWanted || d.WeaklyActive != c.kink {
					t.Errorf("%s, origin %g, %s: got %v, %+v, %v", c.name, origin, how, gradient, d, err)
				}
			}

			var single ipm.Solver
			if _, err := single.Solve(t.Context(), sample(p, 0), ipm.Settings{}); err != nil {
				t.Fatal(err)
			}
			alone, err := diff.Reverse(t.Context(), &single, upstream)
			if err != nil {
				t.Fatal(err)
			}
			d, err := diff.Diagnose(t.Context(), &single)
			check("alone", alone.C, d, err)

			for _, samples := range []int{1, 9} {
				var solver batch.Solver
				p.C = slices.Repeat(p.C[:1], samples)
				if _, err := solver.Solve(t.Context(), p, batch.Settings{}); err != nil {
					t.Fatal(err)
				}
				gradient, err := solver.Reverse(t.Context(), slices.Repeat([]diff.Outputs{upstream}, samples), batch.C)
				if err != nil {
					t.Fatal(err)
				}
				d, err := solver.Diagnose(t.Context(), samples-1)
				check(fmt.Sprint("a batch of ", samples), gradient.C[samples-1], d, err)
			}
		}
	}
}

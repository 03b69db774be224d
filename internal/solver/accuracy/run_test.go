package accuracy

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/ipm"
)

// result is what the solver says of a sample, in the original units.
type result struct {
	status    ipm.Status
	objective float64
	x         []float64
	gradient  exact.Gradient
	flagged   bool
}

// route is a way to solve and differentiate samples of one shape.
type route struct {
	name string
	run  func(t *testing.T, samples []*sample, shared bool, kappa float64) []result
}

var routes = []route{{"alone", runAlone}, {"batch", runBatch}}

func runAlone(t *testing.T, samples []*sample, _ bool, kappa float64) (results []result) {
	t.Helper()
	for _, s := range samples {
		results = append(results, solveAlone(t, s, kappa))
	}
	return results
}

func solveAlone(t *testing.T, s *sample, kappa float64) result {
	t.Helper()
	var solver ipm.Solver
	solution, err := solver.Solve(t.Context(), &s.Problem, ipm.Settings{Smoothing: kappa})
	if err != nil {
		t.Fatal(err)
	}
	r, g := result{status: solution.Status, objective: solution.Objective}, new(diff.Gradient)
	if r.status == ipm.Optimal {
		if g, err = diff.Reverse(t.Context(), &solver, diff.Outputs{X: s.upstream}); err != nil {
			t.Fatal(err)
		}
		r.flagged = !diff.Verified(&solver)
	}
	r.x, r.gradient = s.restore(solution.X, exact.Gradient{C: g.C, B: g.B, H: g.H, HLower: g.HLower, L: g.L, U: g.U})
	return r
}

// runBatch leaves out the samples' constants, which a batch has no place for.
func runBatch(t *testing.T, samples []*sample, shared bool, kappa float64) (results []result) {
	t.Helper()
	var solver batch.Solver
	solutions, err := solver.Solve(t.Context(), stack(samples, shared), batch.Settings{Smoothing: kappa, AllowFailures: true})
	if err != nil {
		t.Fatal(err)
	}
	upstream := make([]diff.Outputs, len(samples))
	for i, s := range samples {
		upstream[i].X = s.upstream
	}
	g, err := solver.Reverse(t.Context(), upstream, batch.All&^(batch.Q|batch.A|batch.G))
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range samples {
		own := func(block [][]float64) []float64 {
			if block == nil {
				return nil
			}
			return block[i]
		}
		r := result{status: solutions[i].Status, objective: solutions[i].Objective, flagged: slices.Contains(solver.Unverified(), i)}
		r.x, r.gradient = s.restore(solutions[i].X,
			exact.Gradient{C: own(g.C), B: own(g.B), H: own(g.H), HLower: own(g.HLower), L: own(g.L), U: own(g.U)})
		results = append(results, r)
	}
	return results
}

func stack(samples []*sample, shared bool) *batch.Problem {
	p := &batch.Problem{Separable: samples[0].Separable}
	for i, s := range samples {
		for block, m := range map[*[]mat.Matrix]mat.Matrix{&p.Q: s.Q, &p.A: s.A, &p.G: s.G} {
			if m != nil && (i == 0 || !shared) {
				*block = append(*block, m)
			}
		}
		for block, v := range map[*[][]float64][]float64{&p.C: s.C, &p.B: s.B, &p.H: s.H, &p.HLower: s.HLower, &p.L: s.L, &p.U: s.U} {
			if len(v) > 0 {
				*block = append(*block, v)
			}
		}
	}
	return p
}

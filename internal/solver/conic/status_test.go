package conic_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func TestStatuses(t *testing.T) {
	for name, family := range map[string]struct {
		want        ipm.Status
		degenerate  bool
		decades     float64
		mostFlagged float64
	}{
		"optimal":             {want: ipm.Optimal},
		"optimal rescaled":    {want: ipm.Optimal, decades: 3},
		"optimal degenerate":  {want: ipm.Optimal, degenerate: true, mostFlagged: 0.01},
		"infeasible":          {want: ipm.Infeasible, mostFlagged: 0.01},
		"infeasible rescaled": {want: ipm.Infeasible, decades: 3, mostFlagged: 0.01},
		"unbounded":           {want: ipm.Unbounded, mostFlagged: 0.01},
		"unbounded rescaled":  {want: ipm.Unbounded, decades: 3, mostFlagged: 0.01},
	} {
		t.Run(name, func(t *testing.T) {
			overSeeds(t, family.mostFlagged, func(t *testing.T, r *rand.Rand) verdict {
				structure := anyStructure(r)
				structure.Degenerate = family.degenerate
				p := structure.Plant(r)
				switch family.want {
				case ipm.Infeasible:
					p = p.Contradict(r)
				case ipm.Unbounded:
					p = p.Loosen(r)
				}
				return expectStatus(t, p.Rescale(r, family.decades), family.want)
			})
		})
	}
}

func expectStatus(t *testing.T, p *qptest.Planted, want ipm.Status) verdict {
	t.Helper()
	s := solve(t, &p.Problem, ipm.Settings{})
	if s.Status == ipm.Inaccurate || s.Status == ipm.Limit {
		return flagged
	}
	if err := qptest.Verify(&p.Problem, s.Solution, 1e-7); err != nil || s.Status != want {
		t.Errorf("the status is %s, expected %s: %v", s.Status, want, err)
	}
	if want == ipm.Optimal && math.Abs(s.Objective-p.Objective) > 1e-6*(1+math.Abs(p.Objective)) {
		t.Errorf("the objective is %g, expected %g", s.Objective, p.Objective)
	}
	return answered
}

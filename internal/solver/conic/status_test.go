package conic_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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

// The relaxation of graph bisection has ⟨11ᵀ, X⟩ = 0, so X has no interior, and the multiplier
// of that equation grows without bound at no cost. Beside it, the rest looks like the rounding of a certificate.
func TestGrowthIsNoCertificate(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		n := 3 + r.IntN(6)
		rows := n * (n + 1) / 2
		matrices, weights := mat.NewDense(n+1, rows, nil), qptest.Normal(r, rows)
		matrices.SetRow(n, qptest.Pack(mat.NewDense(n, n, slices.Repeat([]float64{1}, n*n))))
		for i := range n {
			matrices.Set(i, i*(i+3)/2, 1)
		}
		values, cones := append(slices.Repeat([]float64{1}, n), 0), []ipm.Cone{{Kind: ipm.Semidefinite, Size: n}}
		for _, p := range []*ipm.Problem{
			{C: weights, A: matrices, B: values, G: diagonal(rows, -1), H: make([]float64, rows), Cones: cones},
			{C: times(-1, values), G: matrices.T(), H: weights, Cones: cones},
		} {
			if s := solve(t, p, ipm.Settings{Tolerance: 1e-14}); s.Certificate != nil {
				t.Errorf("the status is %s", s.Status)
			}
		}
		return answered
	})
}

// With ‖x‖² ≤ t as a matrix, cᵀx has no lower bound, but no ray shows it. Far out, s and z drift from their scaled point.
func TestDriftIsNoOptimum(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		n := 1 + r.IntN(4)
		c := ipm.Cone{Kind: ipm.Semidefinite, Size: n + 1}
		g, h := mat.NewDense(c.Rows(), n+1, nil), make([]float64, c.Rows())
		g.Set(0, n, -1)
		for i := 1; i <= n; i++ {
			g.Set(i*(i+1)/2, i-1, -math.Sqrt2)
			h[i*(i+3)/2] = 1
		}
		p := &ipm.Problem{C: append(qptest.Normal(r, n), 0), G: g, H: h, Cones: []ipm.Cone{c}}
		if s := solve(t, p, ipm.Settings{}); s.Status == ipm.Optimal || s.Status == ipm.Infeasible {
			t.Errorf("the status is %s", s.Status)
		}
		return answered
	})
}

// Far from zero, the gap between two discs is within the tolerance of their centres.
func TestOffsetHidesNoContradiction(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		p, offset := twoBalls(qptest.Normal(r, 2), []float64{2.1 + r.Float64(), 0}, 1), math.Pow(10, 8*r.Float64())
		floats.AddScaled(p.H, offset, []float64{0, 1, 1, 0, 1, 1})
		s := solve(t, p, ipm.Settings{})
		if s.Status == ipm.Optimal || s.Status == ipm.Unbounded {
			t.Errorf("the status is %s", s.Status)
		}
		return s.Status != ipm.Infeasible
	})
}

// Discs that touch are parted by the rounding of their centres, which a nearer origin would bring to light.
func TestRoundingIsNoContradiction(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		angle, offset := 2*math.Pi*r.Float64(), math.Pow(10, 8+2*r.Float64())
		p := twoBalls(qptest.Normal(r, 2), []float64{2 * math.Cos(angle), 2 * math.Sin(angle)}, 1)
		floats.AddScaled(p.H, offset, []float64{0, 1, 1, 0, 1, 1})
		if s := solve(t, p, ipm.Settings{}); s.Certificate != nil {
			t.Errorf("the status is %s", s.Status)
		}
		return answered
	})
}

// No point has xy ≥ a² and x ≤ 0, but far out some are within the tolerance, and there is a ray.
// In the second problem x is a difference, which an equality makes zero.
func TestAsymptoteIsNoFeasiblePoint(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		a, b, inf := 0.1+2*r.Float64(), math.Exp(r.NormFloat64()), math.Inf(1)
		for _, p := range []*ipm.Problem{{
			C: []float64{0, -1}, G: mat.NewDense(3, 2, []float64{-1, -1, -1, 1, 0, 0}), H: []float64{0, 0, a},
			U: []float64{0, inf}, Cones: []ipm.Cone{{Kind: ipm.SecondOrder, Size: 3}},
		}, {
			C: []float64{0, 0, -1}, A: mat.NewDense(1, 3, []float64{1, -b, 0}), B: []float64{0}, L: []float64{-inf, -inf, 0},
			G: mat.NewDense(3, 3, []float64{-1, 0, 0, 0, 0, 0, -1, b, 0}), H: []float64{0, a, 0}, Cones: []ipm.Cone{{Kind: ipm.Semidefinite, Size: 2}},
		}} {
			if s := solve(t, p, ipm.Settings{}); s.Status == ipm.Optimal || s.Status == ipm.Unbounded {
				t.Errorf("the status is %s", s.Status)
			}
		}
		return answered
	})
}

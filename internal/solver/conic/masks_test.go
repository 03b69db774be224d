package conic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// maskedBall is min 3x₀ + 4x₁ + cost·x₂ on the unit ball.
func maskedBall(cost, lower, upper float64) *ipm.Problem {
	inf := math.Inf(1)
	var g mat.Dense
	g.Stack(mat.NewDense(1, 3, nil), diagonal(3, 1))
	return &ipm.Problem{
		C: []float64{3, 4, cost}, G: &g, H: []float64{1, 0, 0, 0}, L: []float64{-inf, -inf, lower}, U: []float64{inf, inf, upper},
		Cones: []ipm.Cone{{Kind: ipm.SecondOrder, Size: 4}},
	}
}

func TestMasksKeepTheirCost(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		cost, bound, width := math.Copysign(math.Pow(10, 6+30*r.Float64()), r.NormFloat64()), r.Float64()-0.5, float64(r.IntN(2))
		p := maskedBall(cost, bound, bound+width)
		if cost < 0 {
			p = maskedBall(cost, bound-width, bound)
		}
		s, radius := solve(t, p, ipm.Settings{}), math.Sqrt(1-bound*bound)
		if r.IntN(2) == 0 {
			s = solve(t, p, ipm.Settings{Start: s.Solution})
		}
		change := s.forward(t, &ipm.Problem{L: []float64{0, 0, 1}, U: []float64{0, 0, 1}})
		if change == nil {
			return flagged
		}
		g, err := diff.Reverse(t.Context(), &s.Solver, diff.Outputs{Objective: 1})
		if err != nil {
			t.Fatal(err)
		}
		slope := cost + 5*bound/radius
		expectClose(t, "the solution", s.X, []float64{-0.6 * radius, -0.8 * radius, bound}, 0, 1e-9)
		expectClose(t, "the derivative", change.X, []float64{0.6 * bound / radius, 0.8 * bound / radius, 1}, 0, 1e-7)
		expectClose(t, "the objective", []float64{s.Objective}, []float64{cost*bound - 5*radius}, 0, 1e-10)
		expectClose(t, "its slope", []float64{s.ZL[2] - s.ZU[2], change.Objective, g.L[2] + g.U[2]}, []float64{slope, slope, slope}, 0, 1e-10)
		return answered
	})
}

// Beside a mask, the cost that drives a variable to infinity looks like rounding.
func TestMasksHideNoRay(t *testing.T) {
	for _, onRows := range []bool{false, true} {
		t.Run(fmt.Sprint("on rows ", onRows), func(t *testing.T) {
			overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
				const n, masked = 5, 3
				cone := []ipm.Cone{{Kind: ipm.Semidefinite, Size: 3}, {Kind: ipm.SecondOrder, Size: 6}}[r.IntN(2)]
				identity := map[ipm.ConeKind][]float64{ipm.Semidefinite: {1, 0, 1, 0, 0, 1}, ipm.SecondOrder: {1, 0, 0, 0, 0, 0}}[cone.Kind]
				g := mat.NewDense(6+masked, n, append(qptest.Normal(r, 6*n), make([]float64, masked*n)...))
				g.SetCol(0, append(times(-1, identity), make([]float64, masked)...))
				p := &ipm.Problem{
					C: append([]float64{-1}, qptest.Normal(r, n-1)...), G: g, H: append(times(5, identity), make([]float64, masked)...),
					L: slices.Repeat([]float64{math.Inf(-1)}, n), Cones: []ipm.Cone{cone},
				}
				for k, cost := 0, math.Pow(10, 9+21*r.Float64()); k < masked; k++ {
					if p.C[n-1-k] = cost; onRows {
						g.Set(6+k, n-1-k, -1)
					} else {
						p.L[n-1-k] = 0
					}
				}
				s := solve(t, p, ipm.Settings{})
				if s.Status == ipm.Inaccurate {
					return verdict(!onRows)
				}
				if err := qptest.Verify(p, s.Solution, 1e-7); err != nil || s.Status != ipm.Unbounded {
					t.Errorf("the status is %s: %v", s.Status, err)
				}
				return answered
			})
		})
	}
}

// Costs that stand for zero say nothing of the multipliers' size.
func TestTinyCostsSetNoUnit(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		p := maskedBall(math.Pow(10, -10-290*r.Float64()), -2, 2)
		change := solve(t, p, ipm.Settings{}).forward(t, &ipm.Problem{C: []float64{0, 0, 1}})
		if change == nil {
			return flagged
		}
		expectClose(t, "the derivative", change.X, []float64{0, 0, -0.2}, 0, 1e-7)
		return answered
	})
}

// Entropy of the same weight holds a variable off its bound, however large its cost.
func TestEntropyOutweighsMask(t *testing.T) {
	for _, weight := range []float64{1e7, 1e12} {
		p := maskedBall(3*weight, 0, 1)
		p.C[0], p.C[1], p.Separable = weight, 2*weight, ipm.Entropy{Weight: weight}
		expectClose(t, "the solution", solve(t, p, ipm.Settings{}).X, []float64{math.Exp(-2), math.Exp(-3), math.Exp(-4)}, 0, 1e-8)
	}
}

// A penalty that has to be paid is no mask, and sets the size of the multipliers.
func TestLargeCostOffItsBound(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		cost := math.Pow(10, 8+4*r.Float64())
		s := solve(t, maskedBall(cost, -2, 2), ipm.Settings{})
		if s.Status != ipm.Optimal {
			return flagged
		}
		expectClose(t, "the solution", s.X, []float64{-3 / cost, -4 / cost, -1}, 0, 1e-7)
		expectClose(t, "the multiplier", s.Z[:1], []float64{cost}, 0, 1e-7)
		return answered
	})
}

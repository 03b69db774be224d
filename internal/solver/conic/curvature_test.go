package conic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// twoBalls has those of radius 1 around 0, and of another radius around a centre.
func twoBalls(c, centre []float64, radius float64) *ipm.Problem {
	n := len(c)
	var ball, both mat.Dense
	ball.Stack(mat.NewDense(1, n, nil), diagonal(n, 1))
	both.Stack(&ball, &ball)
	return &ipm.Problem{
		C: c, G: &both, H: slices.Concat([]float64{1}, make([]float64, n), []float64{radius}, centre),
		Cones: []ipm.Cone{{Kind: ipm.SecondOrder, Size: n + 1}, {Kind: ipm.SecondOrder, Row: n + 1, Size: n + 1}},
	}
}

// Where two balls touch, multipliers are free or do not exist, and the point moves by the root of a change in a radius.
func TestTouchingBallsAreFlagged(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		n, radius := 2+r.IntN(4), 0.5+r.Float64()
		axis := qptest.Normal(r, n)
		floats.Scale(1/floats.Norm(axis, 2), axis)
		c := floats.AddScaledTo(make([]float64, n), axis, math.Pow(10, -12*r.Float64()), qptest.Normal(r, n))
		p := twoBalls(c, times(1+radius, axis), radius)
		if solve(t, p, ipm.Settings{}).forward(t, &ipm.Problem{H: qptest.Normal(r, len(p.H))}) != nil {
			t.Error("the derivative is verified")
		}
		return answered
	})
}

// Balls that overlap by little have large multipliers, but sure ones.
func TestThinLensIsVerified(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		half := 1 - math.Pow(10, -1-5*r.Float64())
		p, top := twoBalls([]float64{0, -1}, []float64{2 * half, 0}, 1), math.Sqrt((1-half)*(1+half))
		change := solve(t, p, ipm.Settings{}).forward(t, &ipm.Problem{H: []float64{1, 0, 0, 1, 0, 0}})
		if change == nil {
			return flagged
		}
		expectClose(t, "the derivative", change.X, []float64{0, 1 / top}, 0, 1e-6)
		return answered
	})
}

// The least y with xy ≥ 1 and x ≤ u has x = u. Long before that, the pull on x is lost in rounding.
func TestAsymptoteIsRightOrFlagged(t *testing.T) {
	for _, p := range []ipm.Problem{
		{G: mat.NewDense(3, 2, []float64{-1, 0, 0, 0, 0, -1}), H: []float64{0, math.Sqrt2, 0}, Cones: []ipm.Cone{{Kind: ipm.Semidefinite, Size: 2}}},
		{G: mat.NewDense(3, 2, []float64{-1, -1, -1, 1, 0, 0}), H: []float64{0, 0, 2}, Cones: []ipm.Cone{{Kind: ipm.SecondOrder, Size: 3}}},
	} {
		t.Run(fmt.Sprint(p.Cones[0].Kind), func(t *testing.T) {
			overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
				u := math.Pow(10, 14*r.Float64())
				p.C, p.U = []float64{0, math.Pow(10, -3*r.Float64())}, []float64{u, math.Inf(1)}
				change := solve(t, &p, ipm.Settings{}).forward(t, &ipm.Problem{U: []float64{1, 0}})
				if change == nil {
					return u < 1e3
				}
				expectClose(t, "the derivative", change.X, []float64{1, -1 / (u * u)}, 0, 1e-6)
				return answered
			})
		})
	}
}

package conic_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// translate returns the problem whose solution is moved by an offset. Each entry is rounded once.
func translate(p *qptest.Planted, offset []float64) *qptest.Planted {
	plus := func(v []float64, sign float64, m mat.Matrix) []float64 {
		return qptest.MapVector(v, func(i int, v float64) float64 {
			sum := new(big.Float).SetPrec(200).SetFloat64(v)
			for j := 0; m != nil && j < len(offset); j++ {
				sum.Add(sum, new(big.Float).SetPrec(200).Mul(big.NewFloat(sign*m.At(i, j)), big.NewFloat(offset[j])))
			}
			v, _ = sum.Float64()
			return v
		})
	}
	moved, identity := *p, mat.NewDiagDense(len(offset), slices.Repeat([]float64{1}, len(offset)))
	moved.C, moved.B, moved.H, moved.HLower = plus(p.C, -1, p.Q), plus(p.B, 1, p.A), plus(p.H, 1, p.G), plus(p.HLower, 1, p.G)
	moved.L, moved.U, moved.X = plus(p.L, 1, identity), plus(p.U, 1, identity), plus(p.X, 1, identity)
	return &moved
}

// twins are a problem and a tangent, twice. The second x, less its planted one, is the first's over the units.
type twins struct {
	first, second               *qptest.Planted
	firstTangent, secondTangent *ipm.Problem
	units                       []float64
	distance                    float64 // between their solutions, which costs x its last digits
}

func rescaled(decades float64) func(*rand.Rand, *twins) {
	return func(r *rand.Rand, s *twins) {
		seed, tangent := r.Int(), qptest.Planted{Problem: *s.firstTangent}
		tangent.Cones = s.first.Cones
		s.second, s.secondTangent = s.first.Rescale(qptest.Rand(seed), decades), &tangent.Rescale(qptest.Rand(seed), decades).Problem
		floats.DivTo(s.units, s.first.X, s.second.X)
	}
}

// translated moves the problem back too, so that both have lost the same digits.
func translated(distance float64) func(*rand.Rand, *twins) {
	return func(r *rand.Rand, s *twins) {
		offset := qptest.MapVector(s.units, func(int, float64) float64 { return distance * r.NormFloat64() })
		s.second, s.distance = translate(s.first, offset), distance
		floats.Scale(-1, offset)
		s.first = translate(s.second, offset)
	}
}

// farLimits writes a large number for each limit that is absent, as users do.
func farLimits(far float64) func(*rand.Rand, *twins) {
	return func(_ *rand.Rand, s *twins) {
		p, clamp := s.second, func(_ int, v float64) float64 { return min(max(v, -far), far) }
		p.L, p.U, p.H = qptest.MapVector(p.L, clamp), qptest.MapVector(p.U, clamp), qptest.MapVector(p.H, clamp)
	}
}

// masked makes each variable that rests on its lower bound very costly.
func masked(cost float64) func(*rand.Rand, *twins) {
	return func(_ *rand.Rand, s *twins) {
		p := s.second
		p.C = slices.Clone(p.C)
		for j, lower := range p.L {
			if lower == p.X[j] {
				p.C[j] += cost
			}
		}
	}
}

// TestAnswersSurviveRestating holds a problem as users have it to the answer of its well-scaled twin.
func TestAnswersSurviveRestating(t *testing.T) {
	for name, family := range map[string]struct {
		restate   func(*rand.Rand, *twins)
		smoothing float64
	}{
		"rescaled by 1e2":         {restate: rescaled(2)},
		"rescaled by 1e5":         {restate: rescaled(5)},
		"translated by 1e3":       {restate: translated(1e3)},
		"translated by 1e6":       {restate: translated(1e6)},
		"translated by 1e8":       {restate: translated(1e8)},
		"translated and smoothed": {restate: translated(1e6), smoothing: 1e-3},
		"limits at 1e9":           {restate: farLimits(1e9)},
		"limits at 1e18":          {restate: farLimits(1e18)},
		"masked by 1e4":           {restate: masked(1e4)},
		"masked by 1e9":           {restate: masked(1e9)},
		"masked by 1e18":          {restate: masked(1e18)},
		"masked by 1e30":          {restate: masked(1e30)},
	} {
		t.Run(name, func(t *testing.T) {
			overSeeds(t, 0.03, func(t *testing.T, r *rand.Rand) verdict {
				p := anyStructure(r).Plant(r)
				second, tangent := *p, qptest.Tangent(r, &p.Problem)
				tangent.Q, tangent.A, tangent.G = nil, nil, nil
				pair := twins{p, &second, tangent, tangent, slices.Repeat([]float64{1}, len(p.X)), 0}
				family.restate(r, &pair)
				return pair.compare(t, ipm.Settings{Smoothing: family.smoothing})
			})
		})
	}
}

func (s *twins) compare(t *testing.T, settings ipm.Settings) verdict {
	t.Helper()
	first, second := solve(t, &s.first.Problem, settings), solve(t, &s.second.Problem, settings)
	want, got := first.forward(t, s.firstTangent), second.forward(t, s.secondTangent)
	if want == nil || got == nil {
		return flagged
	}
	floats.Mul(got.X, s.units)
	expectClose(t, "the derivative", got.X, want.X, 1, 1e-6)
	floats.Sub(first.X, s.first.X)
	floats.Sub(second.X, s.second.X)
	floats.Mul(second.X, s.units)
	expectClose(t, "the solution", second.X, first.X, 1+1e-6*s.distance, 1e-6)
	return answered
}

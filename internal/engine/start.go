package engine

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/dense"
)

var (
	startRegularisation = knob("startreg", 1e-8)
	startMu             = knob("startmu", 1)
	startMode           = knob("startmode", 0)
)

// startCold begins from the minimiser of the objective plus a quadratic penalty
// that draws every side, save the far ones, towards its bound.
func (s *Solver) startCold(ctx context.Context) error {
	near, theta := s.products, s.theta
	dense.Mul(theta, s.data.z, s.scale.z)
	s.markNear(near, theta)
	s.restOn(near)

	regularisation := dense.Splat(startRegularisation)
	s.regularise(regularisation, regularisation)
	// Θ is one unit on the near inequalities.
	unit := dense.Splat(1 / startRegularisation)
	dense.AddScaled(s.inequalities(theta), s.inequalities(theta), &unit, s.inequalities(s.regularisation.z))
	if err := s.factor(ctx); err != nil {
		return err
	}
	s.solveRegularised(s.point, s.data)

	// The solve leaves b − Fx = −Θz.
	excess := s.inequalities(s.shift)
	inverse := s.perLane(func(k int) float64 { return 1 / s.primalUnit[k] })
	dense.Mul(excess, s.inequalities(theta), s.inequalities(s.point.z))
	dense.Mul(excess, excess, s.inequalities(s.scale.z))
	dense.Scale(excess, &inverse, excess)

	near = s.inequalities(near)
	squares, count := s.total(dense.WeightedDot(near, excess, excess)), s.total(dense.Sum(near))
	most := s.largest(dense.MaxAbsProduct(near, excess))
	s.centre(excess, s.perLane(func(k int) float64 {
		mu := squares[k] / max(count[k], 1)
		if startMode == 1 {
			mu = most[k] * most[k]
		} else if startMode == 2 {
			mu = most[k] * math.Sqrt(mu)
		} else if startMode == 3 {
			mu = 1
		}
		return max(startMu*mu, leastMu)
	}))
	return nil
}

var leastMu = knob("leastmu", 1e-2)

// centre chooses s and z such that, in units, z − s is the given excess and
// s∘z is mu. The point is then perfectly centred, however far a bound is.
func (s *Solver) centre(excess []float64, mu scalar) {
	mu = s.perLane(func(k int) float64 { return max(mu[k], s.smoothing/(s.primalUnit[k]*s.dualUnit[k])) })
	slack, z, scale := s.inequalities(s.slack), s.inequalities(s.point.z), s.inequalities(s.scale.z)
	fourMu := s.perLane(func(k int) float64 { return 4 * mu[k] })
	twoMu := s.perLane(func(k int) float64 { return 2 * mu[k] })

	// The smaller of the two is 2μ/(|excess| + √(excess² + 4μ)), which does not cancel.
	smaller := s.inequalities(s.products)
	dense.Mul(smaller, excess, excess)
	dense.Shift(smaller, &fourMu, smaller)
	dense.Sqrt(smaller, smaller)
	dense.Abs(z, excess)
	dense.Add(smaller, smaller, z)
	dense.Reciprocal(smaller, smaller)
	dense.Scale(smaller, &twoMu, smaller)

	var zero scalar
	dense.AtLeast(z, &zero, excess)
	clear(s.slack)
	dense.Sub(slack, z, excess)
	dense.Add(z, z, smaller)
	dense.Add(slack, slack, smaller)

	dense.Mul(z, z, scale)
	dense.Scale(z, &s.dualUnit, z)
	dense.Div(slack, slack, scale)
	dense.Scale(slack, &s.primalUnit, slack)

	// Until there is a step to judge by, a side is active if its excess says so.
	dense.Fill(s.active, &one)
	clear(smaller)
	dense.Less(s.inequalities(s.active), smaller, excess)
}

// restOn sets Θ to 0 on the sides marked 1, and takes those marked 0 out of the system.
func (s *Solver) restOn(marks []float64) {
	out, back := dense.Splat(absent), dense.Splat(-absent)
	dense.Fill(s.theta, &out)
	dense.AddScaled(s.theta, s.theta, &back, marks)
}

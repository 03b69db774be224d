package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// startRegularisation is ample, since the start needs no accuracy.
	startRegularisation = 1e-8
	// leastColdMu keeps a start that happens to touch every side away from the boundary.
	leastColdMu = 1e-2
	// leastWarmMu does the same for a guess that is nearly a solution.
	leastWarmMu = 1e-6
)

// startCold begins from the minimiser of the objective plus a quadratic penalty
// that draws every side, save the far ones, towards its bound.
func (s *Solver) startCold(ctx context.Context) error {
	near := s.products
	dense.Mul(s.theta, s.data.z, s.scale.z)
	s.markNear(near, s.theta)
	s.restOn(near)
	s.regularise(startRegularisation, startRegularisation)
	// Θ is one unit on the near inequalities.
	theta, unit := s.inequalities(s.theta), dense.Splat(1/startRegularisation)
	dense.AddScaled(theta, theta, &unit, s.inequalities(s.regularisation.z))
	s.aim(ctx, inexactShare)
	if err := s.factor(ctx); err != nil {
		return err
	}
	s.solveRegularised(s.point, s.data)

	// The solve leaves Fx − b = Θz.
	excess, perUnit := s.inequalities(s.shift), s.divide(one, s.primalUnit)
	dense.Mul(excess, theta, s.inequalities(s.point.z))
	dense.ScaleProduct(excess, &perUnit, excess, s.inequalities(s.scale.z))
	near = s.inequalities(near)
	squares, count := s.total(dense.WeightedDot(near, excess, excess)), s.total(dense.Sum(near))
	s.centre(excess, s.perLane(func(k int) float64 { return max(squares[k]/max(count[k], 1), leastColdMu) }))
	s.markActive(excess)
	return nil
}

// loadGuess makes the caller's guess the point, with the slacks that its x has.
func (s *Solver) loadGuess() {
	var guesses [dense.Lanes]problem.Outputs
	for k, g := range s.settings.Start[:s.width] {
		guesses[k] = problem.Outputs{X: g.X, Y: g.Y, Z: g.Z, ZL: g.ZL, ZU: g.ZU}
	}
	clear(s.point.z)
	if s.loadOutputs(s.point.x, guesses[:s.width]) {
		dense.Sub(s.variables(s.upper), s.variables(s.upper), s.variables(s.lower))
		s.gather(s.point.z, s.upper, signed)
	}
	dense.AtLeast(s.inequalities(s.point.z), &scalar{}, s.inequalities(s.point.z))
	s.mulF(s.slack, s.point.x)
	dense.Sub(s.slack, s.data.z, s.slack)
	s.addViolation(s.slack)
	s.markActive(s.excess())
}

// warmMu returns the μ, in units, from which to iterate a guess. The larger its
// residuals, the more room its sides need to change their minds.
func (s *Solver) warmMu() scalar {
	dense.AtLeast(s.slack, &scalar{}, s.slack)
	clear(s.equalities(s.slack))
	s.updateResiduals()
	primal, dual := s.sizes(s.residual)
	return s.perLane(func(k int) float64 { return max(leastWarmMu, primal[k]*primal[k], dual[k]*dual[k]) })
}

// excess returns z − s in units, in scratch space.
func (s *Solver) excess() []float64 {
	excess, scale := s.inequalities(s.shift), s.inequalities(s.scale.z)
	z := s.inequalities(s.products)
	perPrimal, perDual := s.divide(one, s.primalUnit), s.divide(one, s.dualUnit)
	dense.ScaleProduct(excess, &perPrimal, s.inequalities(s.slack), scale)
	dense.Div(z, s.inequalities(s.point.z), scale)
	dense.ScaleSub(excess, &perDual, z, excess)
	return excess
}

// centre chooses s and z such that, in units, z − s is the given excess and
// s∘z is mu. The point is then perfectly centred, however far a bound is.
func (s *Solver) centre(excess []float64, mu scalar) {
	product := s.perLane(func(k int) float64 { return max(mu[k]*s.primalUnit[k]*s.dualUnit[k], s.smoothing) })
	mu = s.perLane(func(k int) float64 { return product[k] / (s.primalUnit[k] * s.dualUnit[k]) })
	z := s.inequalities(s.point.z)
	dense.PositiveRoot(z, &mu, excess)
	dense.ScaleProduct(z, &s.dualUnit, z, s.inequalities(s.scale.z))
	clear(s.equalities(s.slack))
	dense.ScaleInverse(s.inequalities(s.slack), &product, z)
}

// markActive takes a side to be active if its multiplier exceeds its slack,
// which has to do until there is a step to judge by.
func (s *Solver) markActive(excess []float64) {
	dense.Fill(s.active, &one)
	dense.Where(s.inequalities(s.active), excess, s.inequalities(s.active))
}

// restOn sets Θ to 0 on the sides marked 1, and takes those marked 0 out of the system.
func (s *Solver) restOn(marks []float64) {
	out := dense.Splat(-absent)
	dense.Scale(s.theta, &out, marks)
	out = dense.Splat(absent)
	dense.Shift(s.theta, &out, s.theta)
}

package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/dense"
)

var (
	// boundaryShare is how much of the way to the boundary a step goes, at least.
	boundaryShare = knob("frac", 0.99)
	// boundaryMargin is how much of the way it always leaves.
	boundaryMargin = knob("margin", 1e-4)
	splitSteps     = knob("split", 0)
	muFloor        = knob("mufloor", 1e-3)
	damp           = knob("damp", 0.1)
	sigmaPow       = knob("sigmapow", 3)
)

// direction is a Newton direction with the longest steps that keep s and z nonnegative.
type direction struct {
	stacked
	slack        []float64
	primal, dual scalar
}

// stepper is Mehrotra's predictor-corrector.
type stepper struct {
	step, trial        direction
	rhs                stacked
	shift              []float64 // the wanted change in s∘z, divided by z
	inverseS, inverseZ []float64
	target             scalar // the s∘z that the corrector aims for
	reduction          scalar // the share of the residuals that a full step removes
}

func (t *stepper) layOut(in *Instance, a *arena) {
	t.step.stacked, t.step.slack = in.stack(a), in.onSides(a)
	t.trial.stacked, t.trial.slack = in.stack(a), in.onSides(a)
	t.rhs, t.shift, t.inverseS, t.inverseZ = in.stack(a), in.onSides(a), in.onSides(a), in.onSides(a)
}

// pairs returns the part of a vector on the sides that belongs to a
// complementary pair: the inequalities, and τ with κ in the embedding.
func (s *Solver) pairs(v []float64) []float64 {
	if s.embedded {
		v = v[:len(v)+s.width]
	}
	return s.inequalities(v)
}

// linearise sets Θ = s/z.
func (s *Solver) linearise() {
	dense.Reciprocal(s.pairs(s.inverseS), s.pairs(s.slack))
	dense.Reciprocal(s.pairs(s.inverseZ), s.pairs(s.point.z))
	clear(s.theta[:s.sides.equalities()*s.width])
	dense.Mul(s.pairs(s.theta), s.pairs(s.slack), s.pairs(s.inverseZ))
}

// predict aims straight for the solution, and sets the target by how far that gets.
func (s *Solver) predict() {
	shift, slack, z := s.pairs(s.shift), s.pairs(s.slack), s.pairs(s.point.z)
	goal := dense.Splat(s.smoothing)
	dense.Neg(shift, slack)
	if s.smoothing > 0 {
		dense.AddScaled(shift, shift, &goal, s.pairs(s.inverseZ))
	}
	s.reduction = one
	s.findDirection(&s.step, false)

	count := float64(max(1, len(slack)/s.width))
	primal, dual := s.stepLengths(&s.step, one)
	now, then := s.dot(slack, z), s.total(dense.Sum(s.productsAfter(&s.step, primal, dual)))
	centring := s.perLane(func(k int) float64 {
		ratio := 1 - min(primal[k], dual[k])
		if above := now[k]/count - s.smoothing; above > s.smoothing {
			ratio = min(1, max(0, then[k]/count-s.smoothing)/above)
		}
		if sigmaPow != 3 {
			return math.Pow(ratio, sigmaPow)
		}
		return ratio * ratio * ratio
	})
	s.target = s.perLane(func(k int) float64 {
		mu := now[k] / count
		if s.smoothing > 0 {
			return s.smoothing + centring[k]*max(0, mu-s.smoothing)
		}
		if s.embedded {
			return centring[k] * mu
		}
		// Going far below the tolerance only makes the system harder to solve.
		return max(centring[k]*mu, min(mu, muFloor*s.settings.Tolerance*s.gapUnit[k]/count))
	})
	if s.embedded {
		s.reduction = dense.Splat(1 - centring[0])
	}
}

// correct aims for the target, allowing for the curvature that the predictor met.
func (s *Solver) correct() {
	shift := s.pairs(s.shift)
	// After a very short predictor its second-order term is no guide.
	trust := s.perLane(func(k int) float64 { return -min(1, min(s.step.primal[k], s.step.dual[k])/damp) })
	dense.Mul(shift, s.pairs(s.step.slack), s.pairs(s.step.z))
	dense.Scale(shift, &trust, shift)
	dense.Shift(shift, &s.target, shift)
	if s.smoothing > 0 {
		// On a product that has to grow, that term overcorrects and can ask for a negative one.
		least := dense.Splat(s.smoothing / 2)
		dense.AtLeast(shift, &least, shift)
	}
	dense.MulSub(shift, shift, s.pairs(s.inverseZ), s.pairs(s.slack))
	s.findDirection(&s.step, true)
}

// findDirection solves the Newton system for the current shift.
func (s *Solver) findDirection(d *direction, precise bool) {
	dense.Scale(s.rhs.all, &s.reduction, s.residual.all)
	dense.Sub(s.inequalities(s.rhs.z), s.inequalities(s.rhs.z), s.inequalities(s.shift))
	s.solveNewton(d.stacked, s.rhs, precise)
	if s.embedded {
		s.moveTau(d)
	}
	dense.SubMul(s.pairs(d.slack), s.pairs(s.shift), s.pairs(s.theta), s.pairs(d.z))

	fallS := s.least(dense.MinProduct(s.pairs(d.slack), s.pairs(s.inverseS)))
	fallZ := s.least(dense.MinProduct(s.pairs(d.z), s.pairs(s.inverseZ)))
	d.primal = s.perLane(func(k int) float64 { return 1 / math.Abs(fallS[k]) })
	d.dual = s.perLane(func(k int) float64 { return 1 / math.Abs(fallZ[k]) })
}

// stepLengths goes the given share of the way to the boundary, and no further
// than the Newton step. Only in a plain linear program are the primal and dual
// equations independent, so that the two lengths may differ.
func (s *Solver) stepLengths(d *direction, share scalar) (primal, dual scalar) {
	for k := range primal {
		primal[k], dual[k] = min(1, share[k]*d.primal[k]), min(1, share[k]*d.dual[k])
		if s.embedded || s.matrices.Curvature[k] > 0 && splitSteps == 0 {
			primal[k] = min(primal[k], dual[k])
			dual[k] = primal[k]
		}
	}
	return primal, dual
}

// productsAfter returns s∘z after a step of the given lengths, in scratch space.
func (s *Solver) productsAfter(d *direction, primal, dual scalar) []float64 {
	products, z := s.pairs(s.products), s.pairs(s.rhs.z)
	dense.AddScaled(products, s.pairs(s.slack), &primal, s.pairs(d.slack))
	dense.AddScaled(z, s.pairs(s.point.z), &dual, s.pairs(d.z))
	dense.Mul(products, products, z)
	return products
}

// advance takes the step in the lanes that are still running.
func (s *Solver) advance() {
	// The faster μ is falling, the closer to the boundary it is safe to go.
	share := s.perLane(func(k int) float64 {
		if s.embedded || !(s.mu[k] > 0) {
			return boundaryShare
		}
		return max(boundaryShare, 1-max(boundaryMargin, s.target[k]/s.mu[k]))
	})
	s.primalStep, s.dualStep = s.stepLengths(&s.step, share)
	for k, running := range s.running {
		if running == 0 {
			s.primalStep[k], s.dualStep[k] = 0, 0
		}
	}
	dense.AddScaled(s.point.x, s.point.x, &s.primalStep, s.step.x)
	dense.AddScaled(s.pairs(s.slack), s.pairs(s.slack), &s.primalStep, s.pairs(s.step.slack))
	dense.AddScaled(s.point.z, s.point.z, &s.dualStep, s.step.z)
	if s.embedded {
		s.normalise()
	}
}

package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// A step goes at least boundaryShare of the way to the boundary, and leaves at least boundaryMargin of it.
	boundaryShare  = 0.99
	boundaryMargin = 1e-5
	// leastGap is the share of the tolerance below which sᵀz is not driven,
	// since that would only make the system harder to solve.
	leastGap = 1e-3
	// trustedStep is the length of predictor from which its second-order term counts in full.
	trustedStep = 0.1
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

	centring             scalar // the share of μ that the corrector keeps
	target               scalar // the s∘z that it aims for
	primalAim, dualAim   scalar // the multiples of the stored residuals that a full step removes
	primalStep, dualStep scalar // the lengths that were taken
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

func (s *Solver) pairCount() float64 { return float64(max(1, len(s.pairs(s.slack))/s.width)) }

// meanProduct returns μ.
func (s *Solver) meanProduct() scalar {
	return s.times(1/s.pairCount(), s.dot(s.pairs(s.slack), s.pairs(s.point.z)))
}

// linearise sets Θ = s/z.
func (s *Solver) linearise() {
	dense.Reciprocal(s.pairs(s.inverseS), s.pairs(s.slack))
	dense.Reciprocal(s.pairs(s.inverseZ), s.pairs(s.point.z))
	clear(s.equalities(s.theta))
	dense.Mul(s.pairs(s.theta), s.pairs(s.slack), s.pairs(s.inverseZ))
}

// predict aims straight for the solution, and sets the target by how far that gets.
func (s *Solver) predict() {
	kappa, count := s.smoothing, s.pairCount()
	goal, slack := dense.Splat(kappa), s.pairs(s.slack)
	dense.ScaleSub(s.pairs(s.shift), &goal, s.pairs(s.inverseZ), slack)
	s.aimAtResiduals(s.primalLeft, s.dualLeft)
	s.findDirection(&s.step)

	primal, dual := s.stepLengths(&s.step, one)
	mu := s.mu
	if s.embedded {
		mu = s.meanProduct()
	}
	after := s.total(dense.DotAfterSteps(slack, &primal, s.pairs(s.step.slack), s.pairs(s.point.z), &dual, s.pairs(s.step.z)))
	s.centring = s.perLane(func(k int) float64 {
		kept := 1 - min(primal[k], dual[k])
		if mu[k] > 2*kappa {
			kept = min(1, max(0, after[k]/count-kappa)/(mu[k]-kappa))
		}
		return kept * kept * kept
	})
	s.target = s.perLane(func(k int) float64 {
		target := kappa + s.centring[k]*max(0, mu[k]-kappa)
		if kappa > 0 || s.embedded {
			return target
		}
		return max(target, min(2*mu[k], leastGap*s.settings.Tolerance*s.gapUnit[k]/count))
	})
}

// correct aims for the target, allowing for the curvature that the predictor met.
func (s *Solver) correct() {
	trust := s.perLane(func(k int) float64 { return -min(1, min(s.step.primal[k], s.step.dual[k])/trustedStep) })
	// On a product that has to grow to κ, that term overcorrects and can ask for a negative one.
	least := dense.Splat(math.Inf(-1))
	if s.smoothing > 0 {
		least = dense.Splat(s.smoothing / 2)
	}
	dense.SecondOrder(s.pairs(s.shift), &least, &s.target, &trust,
		s.pairs(s.step.slack), s.pairs(s.step.z), s.pairs(s.inverseZ), s.pairs(s.slack))
	if s.embedded {
		// The embedding's residuals must fall in step with μ.
		share := s.complement(s.centring)
		s.aimAtResiduals(share, share)
	}
	s.findDirection(&s.step)
}

// aimAtResiduals sets the part of the right-hand side that no shift changes.
func (s *Solver) aimAtResiduals(primal, dual scalar) {
	s.primalAim, s.dualAim = primal, dual
	dense.Scale(s.rhs.x, &s.dualAim, s.residual.x)
	dense.Scale(s.equalities(s.rhs.z), &s.primalAim, s.residual.z)
}

// findDirection solves the Newton system for the current shift.
func (s *Solver) findDirection(d *direction) {
	dense.ScaleSub(s.inequalities(s.rhs.z), &s.primalAim, s.inequalities(s.residual.z), s.inequalities(s.shift))
	s.solveNewton(d.stacked, s.rhs)
	if s.embedded {
		s.moveTau(d)
	}
	dense.SubMul(s.pairs(d.slack), s.pairs(s.shift), s.pairs(s.theta), s.pairs(d.z))
	d.primal = s.reach(s.pairs(d.slack), s.pairs(s.inverseS))
	d.dual = s.reach(s.pairs(d.z), s.pairs(s.inverseZ))
}

// reach returns how far a positive vector, given by its inverse, can move before an entry is zero.
func (s *Solver) reach(move, inverse []float64) scalar {
	fall := s.least(dense.MinProduct(move, inverse))
	return s.perLane(func(k int) float64 { return 1 / math.Abs(fall[k]) })
}

// stepLengths goes the given share of the way to the boundary, and no further
// than the Newton step. Only in a plain linear program are the primal and dual
// equations independent, so that the two lengths may differ.
func (s *Solver) stepLengths(d *direction, share scalar) (primal, dual scalar) {
	for k := range primal {
		primal[k], dual[k] = min(1, share[k]*d.primal[k]), min(1, share[k]*d.dual[k])
		if s.embedded || s.isSoft || s.phi != nil || s.matrices.Curvature[k] > 0 {
			primal[k] = min(primal[k], dual[k])
			dual[k] = primal[k]
		}
	}
	return primal, dual
}

// advance takes the step in the lanes that are still running.
func (s *Solver) advance() {
	// The faster μ is falling, the closer to the boundary it is safe to go.
	share := s.perLane(func(k int) float64 {
		if s.embedded || s.phi != nil {
			return boundaryShare
		}
		return max(boundaryShare, 1-max(boundaryMargin, s.centring[k]))
	})
	s.primalStep, s.dualStep = s.stepLengths(&s.step, share)
	if s.phi != nil {
		s.primalStep = dense.Splat(s.shorten(s.primalStep[0]))
		s.dualStep = s.primalStep
	}
	for k := range s.width {
		if s.running[k] == 0 {
			s.primalStep[k], s.dualStep[k] = 0, 0
		} else {
			s.outcomes[k].iterations++
		}
	}
	dense.AddScaled(s.point.x, s.point.x, &s.primalStep, s.step.x)
	dense.AddScaled(s.pairs(s.slack), s.pairs(s.slack), &s.primalStep, s.pairs(s.step.slack))
	dense.AddScaled(s.point.z, s.point.z, &s.dualStep, s.step.z)
	if s.embedded {
		s.normalise()
	} else if s.phi != nil {
		s.followSlacks()
	}
}

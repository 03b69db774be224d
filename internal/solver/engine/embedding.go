package engine

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// embedding is the homogeneous form of the optimality conditions,
//
//	Qx + Fᵀz + cτ = 0,   Fx + s = bτ,   κ + cᵀx + bᵀz + xᵀQx/τ = 0,
//
// which always has a solution: an optimum if τ > 0 and a certificate if κ > 0.
// The pair τ, κ is stored as one more side, with τ as its slack, and the
// iterate is divided by τ after each step. So the residuals are those of the
// plain iteration, and a step needs just one more solve. It runs at width 1.
type embedding struct {
	embedded bool
	lastTau  float64 // what the last step divided out
	tau      float64 // the product of all that has been divided out

	perTau, gradient stacked // the direction's and the third equation's dependence
	stiffness        float64 // the coefficient of dτ in the third equation
	imbalance        float64 // that equation's residual
	vectors          arena
}

// embed switches the iteration to the homogeneous form.
func (s *Solver) embed() {
	s.vectors.layOut(func() { s.perTau, s.gradient = s.stack(&s.vectors), s.stack(&s.vectors) })
	mu := s.primalUnit[0] * s.dualUnit[0]
	if len(s.inequalities(s.slack)) > 0 {
		mu = s.meanProduct()[0]
	}
	s.embedded = true
	*tail(s.slack), *tail(s.point.z) = 1, mu
}

// tail returns the embedding's place in a vector on the sides.
func tail(v []float64) *float64 { return &v[:len(v)+1][len(v)] }

// solveForTau finds how the direction depends on dτ.
func (s *Solver) solveForTau() {
	x, kappa := s.point.x, *tail(s.point.z)
	s.solveNewton(s.perTau, s.data)

	two := dense.Splat(2)
	dense.Neg(s.gradient.x, s.data.x)
	dense.AddScaled(s.gradient.x, s.gradient.x, &two, s.terms.x)
	copy(s.gradient.z, s.data.z)
	s.addViolation(s.gradient.z)
	s.addViolation(s.gradient.z)
	curvature := s.dot(s.terms.x, x)[0] + 2*s.penalty()[0]
	s.imbalance = kappa + s.dot(s.gradient.all, s.point.all)[0] - curvature
	s.stiffness = kappa + curvature - s.dot(s.gradient.all, s.perTau.all)[0]
}

// moveTau completes a direction that was found for dτ = 0.
func (s *Solver) moveTau(d *direction) {
	kappa, shift := *tail(s.point.z), *tail(s.shift)
	dTau := dense.Splat((s.primalAim[0]*s.imbalance + kappa*shift + s.dot(s.gradient.all, d.all)[0]) / s.stiffness)
	dense.AddScaled(d.all, d.all, &dTau, s.perTau.all)
	*tail(d.z) = kappa * (shift - dTau[0])
}

// normalise finishes a step and divides the iterate by τ.
func (s *Solver) normalise() {
	tau := *tail(s.slack)
	*tail(s.point.z) = (*tail(s.point.z) + s.dualStep[0]**tail(s.step.z)) / tau
	inverse := dense.Splat(1 / tau)
	dense.Scale(s.point.all, &inverse, s.point.all)
	dense.Scale(s.slack, &inverse, s.slack)
	*tail(s.slack) = 1
	s.tau, s.lastTau = s.tau*tau, tau
}

package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

// embedding is the homogeneous form of the optimality conditions,
//
//	Qx + Fᵀz + cτ = 0,   Fx + s = bτ,   κ + cᵀx + bᵀz + xᵀQx/τ = 0,
//
// which always has a solution: an optimum if τ > 0 and a certificate if κ > 0.
// The pair τ, κ is stored as one more side, with τ as its slack, and the
// iterate is divided by τ after each step. So the residuals are those of the
// plain iteration, and a step needs just one more solve. It runs at width 1.
type embedding struct {
	lastTau float64 // what the last step divided out
	tau     float64 // the product of all that has been divided out

	perTau, gradient stacked // the direction's and the third equation's dependence
	stiffness        float64 // the coefficient of dτ in the third equation
	imbalance        float64 // that equation's residual
	memory           arena
}

// embed appends τ and κ to pt, which switches the iteration to the homogeneous form.
func (e *embedding) embed(pt *point, p *program) {
	e.memory.layOut(func() { e.perTau, e.gradient = p.stack(&e.memory), p.stack(&e.memory) })
	mu := p.primalUnit[0] * p.dualUnit[0]
	if len(p.inequalities(pt.slack)) > 0 {
		mu = pt.meanProduct(p.lanewise)[0]
	}
	pt.embedded = true
	*tail(pt.slack), *tail(pt.z) = 1, mu
}

// tail returns the embedding's place in a vector on the sides.
func tail(v []float64) *float64 { return &v[:len(v)+1][len(v)] }

// solveForTau finds how the direction depends on dτ.
func (t *stepper) solveForTau(k *newton, pt *point, r *residuals) {
	p, e, kappa := k.program, &t.embedding, *tail(pt.z)
	t.solve(e.perTau, k, p.data)

	two := dense.Splat(2)
	dense.Neg(e.gradient.x, p.data.x)
	dense.AddScaled(e.gradient.x, e.gradient.x, &two, r.terms.x)
	copy(e.gradient.z, p.data.z)
	p.addViolation(e.gradient.z, pt.z)
	p.addViolation(e.gradient.z, pt.z)
	curvature := p.dot(r.terms.x, pt.x)[0] + 2*p.penalty(pt.z)[0]
	e.imbalance = kappa + p.dot(e.gradient.all, pt.all)[0] - curvature
	e.stiffness = kappa + curvature - p.dot(e.gradient.all, e.perTau.all)[0]
}

// moveTau completes a direction d that was found for dτ = 0, for a share of the residuals and a shift.
func (e *embedding) moveTau(d *direction, l lanewise, pt *point, share, shift float64) {
	kappa := *tail(pt.z)
	dTau := dense.Splat((share*e.imbalance + kappa*shift + l.dot(e.gradient.all, d.all)[0]) / e.stiffness)
	dense.AddScaled(d.all, d.all, &dTau, e.perTau.all)
	*tail(d.z) = kappa * (shift - dTau[0])
}

// normalise finishes a step that changes κ by dKappa, and divides pt by τ.
func (e *embedding) normalise(pt *point, dKappa float64) {
	tau := *tail(pt.slack)
	*tail(pt.z) = (*tail(pt.z) + dKappa) / tau
	inverse := dense.Splat(1 / tau)
	dense.Scale(pt.all, &inverse, pt.all)
	dense.Scale(pt.slack, &inverse, pt.slack)
	*tail(pt.slack) = 1
	e.tau, e.lastTau = e.tau*tau, tau
}

package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// advancePlainly is advanceEmbedded at a fixed τ, which saves a solve. Without curvature, s and z take steps of their own lengths.
func (t *stepper) advancePlainly(y *system, r *residuals, pt *point, floor float64) (length float64, arrived bool) {
	k := y.cones
	mu := r.products / k.degree
	t.prepare(y, r, pt, mu)
	scale(t.aim, -1, k.lambda)
	t.solve(y, &t.d, r, 1)
	mix(t.scaled.S, -1, k.lambda, -1, t.scaled.Z)
	clear(t.scaled.S[:y.equalities])
	primal, dual := t.lengths(y, 1)
	alongS, alongZ := dense.Splat(primal), dense.Splat(dual)
	reach := min(primal, dual)
	left := max(0, dense.DotAfterSteps(k.lambda, &alongS, t.scaled.S, k.lambda, &alongZ, t.scaled.Z).Total()/r.products)
	sigma := math.Pow(min(1, left), max(1, 3*reach*reach))
	if sigma*mu < floor {
		return 0, true
	}
	k.aim(t.aim, sigma*mu, t.scaled)
	t.solve(y, &t.d, r, 1)
	t.complete(y, r, 1)
	primal, dual = t.lengths(y, shareOfStep(reach))
	t.move(k, pt, primal, dual)
	// Here too a certificate shows in iterates that grow, so τ is how small the start is beside them.
	t.tau = min(1, plainStart*y.primalUnit/largest(pt.x), plainStart*y.dualUnit/largest(pt.z))
	return min(primal, dual), false
}

// lengths returns those of the steps in s and in z that go a share of the way to the boundary, or are full.
func (t *stepper) lengths(y *system, share float64) (primal, dual float64) {
	primal, dual = share/max(share, y.cones.rate(t.scaled.S)), share/max(share, y.cones.rate(t.scaled.Z))
	if y.curvature > 0 || y.isSeparable() {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}

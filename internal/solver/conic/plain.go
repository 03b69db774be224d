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
	t.solve(y, &t.d, r, 1, guessRefinements)
	mix(t.scaled.S, -1, k.lambda, -1, t.scaled.Z)
	clear(t.scaled.S[:y.equalities])
	ofZ, ofMinusZ := k.rates(t.scaled.Z)
	primal, dual := y.lengths(1, ofMinusZ+1, ofZ)
	alongS, alongZ := dense.Splat(primal), dense.Splat(dual)
	reach := min(primal, dual)
	left := max(0, dense.DotAfterSteps(k.lambda, &alongS, t.scaled.S, k.lambda, &alongZ, t.scaled.Z).Total()/r.products)
	sigma := math.Pow(min(1, left), max(1, 3*reach*reach))
	if sigma*mu < floor {
		return 0, true
	}
	k.aim(t.aim, sigma*mu, t.scaled)
	t.solve(y, &t.d, r, 1, 0)
	t.complete(y, r, 1)
	primal, dual = y.lengths(shareOfStep(reach), k.rate(t.scaled.S), k.rate(t.scaled.Z))
	t.move(k, pt, primal, dual)
	// Here too a certificate shows in iterates that grow, so τ is how small the start is beside them.
	t.tau = min(1, plainStart*y.primalUnit/largest(pt.x), plainStart*y.dualUnit/largest(pt.z))
	return min(primal, dual), false
}

// lengths returns those of the steps in s and in z that go a share of the way to the boundary, or are full.
func (p *program) lengths(share, rateOfS, rateOfZ float64) (primal, dual float64) {
	primal, dual = share/max(share, rateOfS), share/max(share, rateOfZ)
	if p.curvature > 0 || p.isSeparable() {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}

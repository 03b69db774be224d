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
	// Mehrotra's step can cycle on a poorly centred point. A wary one keeps at
	// least this share of μ, and goes only this share of the way to the boundary.
	waryCentring, waryShare = 0.1, 0.9
	// A careful iteration refines each direction to this relative residual, in at most so many steps.
	refineGoal  = 1e-8
	refineSteps = 4
)

// direction is a Newton direction with the longest steps that keep s and z nonnegative.
type direction struct {
	stacked
	slack        []float64
	primal, dual scalar
}

// stepper is Mehrotra's predictor-corrector.
type stepper struct {
	orthant   orthant
	embedding embedding
	careful   bool // whether directions are refined
	wary      bool // whether to give up speed for centrality

	step, trial direction
	rhs         stacked
	shift       []float64 // the wanted change in s∘z, divided by z

	centring             scalar // the share of μ that the corrector keeps
	target               scalar // the s∘z that it aims for
	primalAim, dualAim   scalar // the multiples of the stored residuals that a full step removes
	primalStep, dualStep scalar // the lengths that were taken
}

func (t *stepper) layOut(s *sides, from *arena) {
	t.step.stacked, t.step.slack = s.stack(from), s.onSides(from)
	t.rhs, t.shift = s.stack(from), s.onSides(from)
	t.orthant.layOut(s, from)
	t.trial.stacked, t.trial.slack = s.stack(from), s.onSides(from)
}

// begin forgets the steps of an earlier run.
func (t *stepper) begin() {
	t.primalStep, t.dualStep, t.wary = scalar{}, scalar{}, false
	t.embedding.tau, t.embedding.lastTau = 1, 1
}

// course is where a step starts from, and where the steps are heading.
type course struct {
	mu        scalar
	smoothing float64 // the s∘z at the end
	leastGap  scalar  // the sᵀz below which there is no need to go
}

// predict aims straight for the solution, and sets the target by how far that gets.
func (t *stepper) predict(k *newton, pt *point, r *residuals, c *course) {
	l := k.program.lanewise
	kappa, count := c.smoothing, pt.pairCount(l)
	goal := dense.Splat(kappa)
	t.orthant.aimAt(pt.pairs(t.shift), &goal, pt)
	t.aimAtResiduals(k.program, r, r.primalLeft, r.dualLeft)
	t.findDirection(&t.step, k, pt, r)

	primal, dual := t.step.lengths(k.program, pt, one)
	mu := c.mu
	if pt.embedded {
		mu = pt.meanProduct(l)
	}
	after := l.total(dense.DotAfterSteps(pt.pairs(pt.slack), &primal, pt.pairs(t.step.slack), pt.pairs(pt.z), &dual, pt.pairs(t.step.z)))
	t.centring = l.perLane(func(k int) float64 {
		kept := 1 - min(primal[k], dual[k])
		if mu[k] > 2*kappa {
			kept = min(1, max(0, after[k]/count-kappa)/(mu[k]-kappa))
		}
		return max(kept*kept*kept, waryCentring*indicator(t.wary))
	})
	t.target = l.perLane(func(k int) float64 {
		target := kappa + t.centring[k]*max(0, mu[k]-kappa)
		if kappa > 0 || pt.embedded {
			return target
		}
		return max(target, min(2*mu[k], c.leastGap[k]/count))
	})
}

// correct aims for the target, allowing for the curvature that the predictor met.
func (t *stepper) correct(k *newton, pt *point, r *residuals, smoothing float64) {
	p := k.program
	trust := p.perLane(func(k int) float64 { return -min(1, min(t.step.primal[k], t.step.dual[k])/trustedStep) })
	if t.wary {
		trust = p.perLane(func(k int) float64 { return -min(1, t.step.primal[k], t.step.dual[k]) })
	}
	// On a product that has to grow to κ, that term overcorrects and can ask for a negative one.
	least := dense.Splat(math.Inf(-1))
	if smoothing > 0 {
		least = dense.Splat(smoothing / 2)
	}
	t.orthant.aimAllowingFor(pt.pairs(t.shift), &t.target, &trust, &least, &t.step, pt)
	if pt.embedded {
		// The embedding's residuals must fall in step with μ.
		share := p.complement(t.centring)
		t.aimAtResiduals(p, r, share, share)
	}
	t.findDirection(&t.step, k, pt, r)
}

// aimAtResiduals sets the part of the right-hand side that no shift changes.
func (t *stepper) aimAtResiduals(p *program, r *residuals, primal, dual scalar) {
	t.primalAim, t.dualAim = primal, dual
	dense.Scale(t.rhs.x, &t.dualAim, r.x)
	dense.Scale(p.equalities(t.rhs.z), &t.primalAim, r.z)
}

// findDirection sets d to the solution of the Newton system for the current shift.
func (t *stepper) findDirection(d *direction, k *newton, pt *point, r *residuals) {
	p := k.program
	dense.ScaleSub(p.inequalities(t.rhs.z), &t.primalAim, p.inequalities(r.z), p.inequalities(t.shift))
	t.solve(d.stacked, k, t.rhs)
	if pt.embedded {
		t.embedding.moveTau(d, p.lanewise, pt, t.primalAim[0], *tail(t.shift))
	}
	t.orthant.complete(d, p.lanewise, pt.pairs(t.shift), pt.pairs(k.theta), pt)
}

// solve refines only once the residuals have shown that to be needed.
func (t *stepper) solve(d stacked, k *newton, rhs stacked) {
	k.solve(d, rhs)
	if t.careful {
		k.refine(d, rhs, refinement{refineGoal, refineSteps, nullResponse})
	}
}

// lengths goes the given share of the way to the boundary, and no further than
// the Newton step. Only in a plain linear program are the primal and dual
// equations independent, so that the two lengths may differ.
func (d *direction) lengths(p *program, pt *point, share scalar) (primal, dual scalar) {
	for k := range primal {
		primal[k], dual[k] = min(1, share[k]*d.primal[k]), min(1, share[k]*d.dual[k])
		if pt.embedded || p.isSoft || p.phi != nil || p.matrices.Curvature[k] > 0 {
			primal[k] = min(primal[k], dual[k])
			dual[k] = primal[k]
		}
	}
	return primal, dual
}

// chooseLengths decides how far to go. The faster μ is falling, the closer to the boundary that can be.
func (t *stepper) chooseLengths(p *program, pt *point) {
	t.primalStep, t.dualStep = t.step.lengths(p, pt, p.perLane(func(k int) float64 {
		if t.wary {
			return waryShare
		}
		if pt.embedded || p.phi != nil {
			return boundaryShare
		}
		return max(boundaryShare, 1-max(boundaryMargin, t.centring[k]))
	}))
}

// advance moves the given lanes of pt.
func (t *stepper) advance(pt *point, p *program, lanes scalar) {
	for k := range p.width {
		if lanes[k] == 0 {
			t.primalStep[k], t.dualStep[k] = 0, 0
		}
	}
	dense.AddScaled(pt.x, pt.x, &t.primalStep, t.step.x)
	dense.AddScaled(pt.pairs(pt.slack), pt.pairs(pt.slack), &t.primalStep, pt.pairs(t.step.slack))
	dense.AddScaled(pt.z, pt.z, &t.dualStep, t.step.z)
	if pt.embedded {
		t.embedding.normalise(pt, t.dualStep[0]**tail(t.step.z))
	} else if p.phi != nil {
		pt.followSlacks(p)
	}
}

package conic

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
)

const (
	// linearShare is the error allowed in a step, as a share of the residuals that it removes.
	linearShare = 1e-3
	// stepRefinements bounds the refinement of one solve.
	stepRefinements = 30
	// guessRefinements bounds that of a predictor which is no part of the step.
	guessRefinements = 3
	// manyRows is where a cone's arithmetic costs far more than a look at its vectors.
	manyRows = 50
)

// stepper takes the steps of one run.
type stepper struct {
	tau, kappa float64
	// careful is set once the factor has needed refinement, which the predictor then gets too.
	careful bool
	// refinements is the most that a solve of the last step has taken.
	refinements int
	leftover    float64 // the residual of the last step, over its allowance

	scaledResidual []float64 // W⁻ᵀ(b − Fx − s)
	aim, ds        []float64
	scaled         cone.Pair // W⁻ᵀds and W·dz
	rhs, d, growth direction
}

func (t *stepper) fit(f *form) {
	for _, v := range [...]*[]float64{&t.scaledResidual, &t.aim, &t.ds, &t.scaled.S} {
		*v = dense.Resize(*v, f.m)
		clear(*v)
	}
	t.rhs.resize(f)
	t.d.resize(f)
	t.growth.resize(f)
	t.scaled.Z = t.d.scaled
}

func (t *stepper) rate(k *cones) float64 { return max(k.rate(t.scaled.S), k.rate(t.scaled.Z)) }

// shareOfStep is how far towards the boundary a step goes: the further, the further its predictor could.
func shareOfStep(reach float64) float64 { return 0.9 + 0.09*reach }

// prepare scales the residual, and allows each solve an error that is small beside the residuals, or beside a gap.
func (t *stepper) prepare(y *system, r *residuals, pt *point, gap float64) {
	t.refinements = 0
	for i := range y.cones.curved { // one that is only rounding is not worth its products
		if b := &y.cones.curved[i]; b.to-b.from > manyRows && largest(b.of(r.z)) < rounding*largest(b.of(pt.s)) {
			clear(b.of(r.z))
		}
	}
	y.cones.scaleSlack(t.scaledResidual, r.z)
	primal, dual := y.primalUnit+largest(pt.x), y.dualUnit+largest(pt.z)
	fill(y.allowance.x, max(linearShare*max(largest(r.x), gap/primal), rounding*y.dualUnit))
	fill(y.allowance.z, max(linearShare*max(largest(r.z), gap/dual), rounding*y.primalUnit))
}

// load sets the right-hand side that removes a share of the residuals, with scaled steps that sum to the aim.
func (t *stepper) load(y *system, r *residuals, share float64) {
	scale(t.rhs.all, share, r.all)
	mix(t.rhs.scaled, share, t.scaledResidual, -1, t.aim)
	for i := range y.cones.blocks {
		if b := &y.cones.blocks[i]; b.kept != nil {
			b.kept.MulW(b.of(t.ds), b.of(t.aim))
			subtract(b.of(t.rhs.z), b.of(t.ds))
		}
	}
}

// solve sets d for that right-hand side, and returns what it does to the duality gap but through the residuals.
func (t *stepper) solve(y *system, d *direction, r *residuals, share float64, refinements int) float64 {
	t.load(y, r, share)
	if y.solve(d, &t.rhs); t.careful && refinements > 0 {
		y.unscale(d)
		_, steps := y.refine(d, &t.rhs.stacked, refinements)
		t.refinements = max(t.refinements, steps)
	}
	return dot(d.scaled, t.scaledResidual) - dot(d.x, r.x) + dot(y.cones.lambda, t.aim)
}

// complete refines the step, and finds ds: on a kept block from the aim, and on another from its rows.
func (t *stepper) complete(y *system, r *residuals, share float64) {
	t.load(y, r, share)
	y.unscale(&t.d)
	miss, steps := y.refine(&t.d, &t.rhs.stacked, stepRefinements)
	t.leftover = miss
	t.careful, t.refinements = t.careful || steps > 1, max(t.refinements, steps)
	y.f.Mul(t.ds, t.d.x)
	mix(t.ds, share, r.z, -1, t.ds)
	clear(t.ds[:y.equalities])
	dense.Sub(t.scaled.S, t.aim, t.scaled.Z)
	for i := range y.cones.blocks {
		if b := &y.cones.blocks[i]; b.kept != nil {
			b.kept.MulW(b.of(t.ds), b.of(t.scaled.S))
		} else if t.careful {
			b.ScaleSlack(b.of(t.scaled.S), b.of(t.ds))
		}
	}
}

// move takes the step, and leaves the new point in t.scaled, under the old scaling.
func (t *stepper) move(k *cones, pt *point, primal, dual float64) {
	addScaled(pt.x, primal, t.d.x)
	addScaled(pt.s, primal, t.ds)
	addScaled(pt.z, dual, t.d.z)
	mix(t.scaled.S, 1, k.lambda, primal, t.scaled.S)
	mix(t.scaled.Z, 1, k.lambda, dual, t.scaled.Z)
}

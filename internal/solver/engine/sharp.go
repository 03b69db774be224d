package engine

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

const (
	// coarse is the size of x from which ill-conditioning could raise its rounding to the tolerance.
	coarse = 100
	// stillNoise is a change in x, in the caller's units, that is far enough below the tolerance to leave.
	stillNoise = 1e-11
	// sharpSteps bounds the steps on compensated residuals.
	sharpSteps = 4
)

// isCoarse returns the lanes in which rounding the terms of the optimality
// conditions may cost x digits that a caller counts on. That happens far from
// the origin, and under costs that are large beside the curvature.
func (pt *point) isCoarse(p *program) scalar {
	// x counts in the caller's units or equilibrated, whichever is larger.
	size := p.largest(dense.MaxAbsOver(pt.x, p.scale.x))
	return p.perLane(func(k int) float64 {
		flat := p.curvature[k] > 0 && p.costSize[k] > coarse*p.curvature[k]*min(1, p.primalUnit[k])
		return indicator(flat || size[k] > coarse)
	})
}

// roundingInX estimates what the rounding of the residuals does to x, by
// solving for residuals of that size and of no pattern.
func (pt *point) roundingInX(k *newton) scalar {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	errors, effect := tmp.stack(), tmp.stack()
	p.termSizes(errors, pt.stacked)
	var noise rand.PCG
	for at := 0; at < len(errors.all); at += p.width {
		share := rounding * signedUnit(&noise)
		for i := at; i < at+p.width; i++ {
			errors.all[i] = share * (errors.all[i] + math.Abs(p.data.all[i]))
		}
	}
	dense.Mul(errors.z, errors.z, pt.active)
	k.solve(effect, errors)
	return p.largest(dense.MaxAbs(effect.x))
}

// signedUnit draws a number between −1 and 1.
func signedUnit(source *rand.PCG) float64 { return float64(source.Uint64())/(1<<63) - 1 }

// refineSharply takes further Newton steps on compensated residuals, in those of the given lanes where rounding matters.
func (pt *point) refineSharply(k *newton, r *residuals, lanes scalar) {
	p, noise := k.program, pt.roundingInX(k)
	lanes = p.perLane(func(k int) float64 { return lanes[k] * indicator(!(noise[k] <= stillNoise)) })
	change := dense.Splat(math.Inf(1))
	for step := 0; step < sharpSteps && !none(lanes); step++ {
		dense.Where(pt.z, pt.active, pt.z)
		r.sharpen(p, pt, lanes)
		last := change
		change = pt.takeNewtonStep(k, r, refined, lanes)
		lanes = p.perLane(func(k int) float64 { return lanes[k] * indicator(change[k] > stillNoise && change[k] < last[k]/2) })
	}
}

// sharpen finds the residuals of the given lanes again, with compensated sums.
// Far from the origin they are otherwise mostly the rounding of their terms.
func (r *residuals) sharpen(p *program, pt *point, lanes scalar) {
	tmp := p.borrow()
	defer tmp.release()
	net, w := tmp.onEntries(), p.width
	p.scatter(net, pt.z)
	p.scratch.sums = slices.Grow(p.scratch.sums[:0], p.entries())
	sums := p.scratch.sums[:p.entries()]
	for lane := range w {
		if lanes[lane] == 0 {
			continue
		}
		clear(sums)
		p.matrices.AddProducts(sums, pt.x, p.rows(net), lane)
		for j := range p.n {
			at := j*w + lane
			sums[j].Add(net[at])
			sums[j].Add(-p.data.x[at])
			r.x[at] = -sums[j].Float()
			sums[j] = kkt.Sum{}
			sums[j].Add(pt.x[at]) // a variable is its own activity
		}
		for side, e := range p.entry {
			at, activity, sign := side*w+lane, sums[e], p.signOf(side)
			activity.Add(-sign * p.data.z[at])
			activity.Add(sign * pt.slack[at])
			if p.isSoft {
				activity.AddProduct(-sign*p.give[at], pt.z[at])
			}
			r.z[at] = -sign * activity.Float()
		}
	}
}

package engine

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

const (
	// coarse is the size of x from which ill-conditioning could raise its rounding to the tolerance.
	coarse = 100
	// sharpSteps bounds the steps on compensated residuals.
	sharpSteps = 4
)

// isCoarse returns the lanes in which rounding the terms of the optimality
// conditions costs x digits that a caller may count on. That happens far from
// the origin, and under forces that are large beside the curvature.
func (pt *point) isCoarse(p *program) scalar {
	tmp := p.borrow()
	defer tmp.release()
	scaled := tmp.onVariables()
	dense.Div(scaled, pt.x, p.scale.x)
	size, plain := p.largest(dense.MaxAbs(scaled)), p.largest(dense.MaxAbs(pt.x))
	return p.perLane(func(k int) float64 {
		if q := p.curvature[k]; q > 0 {
			size[k] = max(size[k], p.dualUnit[k]/q/min(1, p.primalUnit[k]))
		}
		return indicator(max(size[k], plain[k]) > coarse)
	})
}

// refineSharply takes Newton steps on compensated residuals while they shrink.
func (pt *point) refineSharply(k *newton, r *residuals, lanes scalar) {
	p, change := k.program, dense.Splat(math.Inf(1))
	for step := 0; step < sharpSteps && !none(lanes); step++ {
		dense.Where(pt.z, pt.active, pt.z)
		r.sharpen(p, pt, lanes)
		last := change
		change = pt.takeNewtonStep(k, r, true, lanes)
		lanes = p.perLane(func(k int) float64 { return lanes[k] * indicator(change[k] > exactShare && change[k] < last[k]/2) })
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

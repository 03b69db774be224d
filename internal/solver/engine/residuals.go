package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// residuals are what a point leaves of the optimality conditions, on the caller's data.
type residuals struct {
	stacked         // −(Qx + c + Fᵀz) on b − Fx − s
	terms   stacked // Qx + φ′ on Fx

	// The shares of them that are left. Only a sprint lets these fall below 1.
	primalLeft, dualLeft scalar
}

func (r *residuals) layOut(s *sides, from *arena) { r.stacked, r.terms = s.stack(from), s.stack(from) }

// update finds the residuals of pt, and brings its model of the separable term up to date.
func (r *residuals) update(p *program, pt *point) {
	r.primalLeft, r.dualLeft = one, one
	p.matrices.MulQ(r.terms.x, pt.x)
	if p.phi != nil {
		pt.phi.evaluate(&p.separable, pt.x)
		dense.Add(r.terms.x, r.terms.x, pt.phi.slope)
	}
	p.mulF(r.terms.z, pt.x)
	tmp := p.borrow()
	defer tmp.release()
	dense.SubBoth(r.x, p.data.x, r.terms.x, p.mulFT(tmp, pt.z))
	dense.SubBoth(r.z, p.data.z, r.terms.z, pt.slack)
	p.addViolation(r.z, pt.z)
}

// shrink accounts for steps of the given lengths, without looking at the point.
func (r *residuals) shrink(l lanewise, primal, dual scalar) {
	r.primalLeft = l.perLane(func(k int) float64 { return r.primalLeft[k] * (1 - primal[k]) })
	r.dualLeft = l.perLane(func(k int) float64 { return r.dualLeft[k] * (1 - dual[k]) })
}

// dropNoise zeroes the residuals that are only the rounding of a huge datum, and would swamp the others.
func (r *residuals) dropNoise(p *program) {
	tmp := p.borrow()
	defer tmp.release()
	huge, share := tmp.stack(), dense.Splat(2*rounding)
	primal, dual := p.times(outlying, p.ordinaryPrimal), p.times(outlying, p.ordinaryDual)
	dense.ScaleInverse(huge.x, &dual, p.scale.x)
	dense.ScaleInverse(huge.z, &primal, p.scale.z)
	dense.DropBelow(r.all, r.all, &share, p.data.all, huge.all)
}

// dropRounding zeroes every residual that is within the rounding of its terms.
// On the central path some slacks and multipliers are smaller than that, and
// steps that chase it would never let them settle.
func (r *residuals) dropRounding(p *program, pt *point) {
	tmp := p.borrow()
	defer tmp.release()
	terms := tmp.stack()
	p.termSizes(terms, pt.stacked)
	for i, size := range terms.all {
		if math.Abs(r.all[i]) <= sumRounding*(size+math.Abs(p.data.all[i])) {
			r.all[i] = 0
		}
	}
}

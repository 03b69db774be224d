package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// doubtfulShare is how much of the objective the rounding of an indefinite Q may account for.
	doubtfulShare = 0.1
	// A row of a point that is not verified may miss by the tolerance times no more
	// than largestCounted, or by brokenShare of its terms.
	largestCounted, brokenShare = 1e4, 1e-13
)

// accuracy is the optimality test: the errors of a point that the tolerance bounds.
type accuracy struct {
	floors

	value                scalar // the objective without its constant
	objective, mu        scalar
	primalSize, dualSize scalar // the residuals in units
	primal, dual, gap    scalar // relative errors
	gapUnit              scalar // what gap is relative to

	complementarity, primalGap, dualGap scalar // the three parts of gap
	residualGap                         scalar // the last two, in the units of the objective
}

// measure finds the errors of a point from its residuals. With smoothing κ the
// gap is the largest relative distance of an s∘z from κ.
func (a *accuracy) measure(p *program, pt *point, r *residuals, smoothing float64) {
	a.primalSize, a.dualSize = a.sizes(p, r.stacked)
	primal := p.largest(dense.MaxRatio(r.z, r.terms.z, a.floor.z))
	dual := p.largest(dense.MaxRatio(r.x, r.terms.x, a.floor.x))
	a.primal = p.perLane(func(k int) float64 { return max(primal[k], a.primalSize[k]/(leeway*a.binding)) })
	a.dual = p.perLane(func(k int) float64 { return max(dual[k], a.dualSize[k]/(leeway*a.binding)) })
	a.measureObjective(p, pt, r)

	// The duality gap is sᵀz + zᵀr.z − xᵀr.x. Its parts are not allowed to cancel.
	slackness, dualPart, primalPart := p.dot(pt.slack, pt.z), p.dot(r.x, pt.x), p.dot(r.z, pt.z)
	a.mu = p.times(1/pt.pairCount(p.lanewise), slackness)
	a.residualGap = p.perLane(func(k int) float64 { return math.Abs(primalPart[k]) + math.Abs(dualPart[k]) })
	a.primalGap = p.perLane(func(k int) float64 { return math.Abs(primalPart[k]) / a.gapUnit[k] })
	a.dualGap = p.perLane(func(k int) float64 { return math.Abs(dualPart[k]) / a.gapUnit[k] })
	if p.phi != nil {
		// Nothing polishes this solution, so a large linear part must not hide its slacks.
		a.gapUnit = dense.Splat(min(a.gapUnit[0], a.gapFloor[0]+math.Abs(pt.phi.value)+cancelledShare*a.gapUnit[0]))
	}
	a.complementarity = p.divide(slackness, a.gapUnit)
	a.gap = p.perLane(func(k int) float64 { return a.complementarity[k] + a.primalGap[k] + a.dualGap[k] })
	if smoothing > 0 {
		a.complementarity = pt.distanceFromPath(p, smoothing)
		// Adding 0·gap keeps the NaN of a broken iterate, which maxima drop.
		a.gap = p.perLane(func(k int) float64 { return a.complementarity[k] + 0*a.gap[k] })
	}
	if doubt := p.matrices.Doubt; !none(doubt) {
		// So far out that the lacking curvature rivals the objective, a stationary point may be a saddle.
		form := p.total(p.matrices.DiagonalForm(pt.x))
		a.gap = p.perLane(func(k int) float64 { return max(a.gap[k], indicator(doubt[k]*form[k] > doubtfulShare*a.gapUnit[k])) })
	}
}

// measureObjective finds the objective, and from it the unit of the gap.
func (a *accuracy) measureObjective(p *program, pt *point, r *residuals) {
	gain, curvature, penalty := p.dot(p.data.x, pt.x), p.dot(r.terms.x, pt.x), p.penalty(pt.z)
	value := p.perLane(func(k int) float64 { return curvature[k]/2 - gain[k] + penalty[k] })
	if p.phi != nil {
		value = dense.Splat(value[0] - p.dot(pt.phi.slope, pt.x)[0]/2 + pt.phi.value)
	}
	a.value = value
	a.objective = p.perLane(func(k int) float64 { return value[k] + p.constant[k] })
	a.gapUnit = p.perLane(func(k int) float64 {
		// The constant must neither hide the gap nor, by cancelling, put it out of reach.
		size := math.Abs(value[k])
		return a.gapFloor[k] + min(size, math.Abs(a.objective[k])+cancelledShare*size)
	})
}

// worst returns the largest of a lane's three errors. It is NaN for a broken iterate.
func (a *accuracy) worst(k int) float64 { return max(a.primal[k], a.dual[k], a.gap[k]) }

// primalError and dualError include a residual's part in the gap.
func (a *accuracy) primalError(k int) float64 { return max(a.primal[k], a.primalGap[k]) }
func (a *accuracy) dualError(k int) float64   { return max(a.dual[k], a.dualGap[k]) }

// breaksRow reports whether the point passes the optimality test only because the terms of a row are huge.
func (pt *point) breaksRow(p *program, tolerance float64) bool {
	tmp := p.borrow()
	defer tmp.release()
	room, terms := tmp.onSides(), tmp.onSides()
	p.room(room, pt.stacked)
	p.absF(terms, pt.x)
	for i, size := range terms {
		miss := -room[i]
		if i < pt.firstPair {
			miss = math.Abs(miss)
		}
		if miss > max(tolerance*largestCounted, brokenShare*size) {
			return true
		}
	}
	return false
}

package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

const (
	// exactShare is the share of its terms that an equation may miss and be exact:
	// a few dozen roundings.
	exactShare = 1e-14
	// negligibleMiss is what it may miss however small its terms are, in the
	// caller's units or in ordinary ones, whichever are smaller.
	negligibleMiss = 1e-12
	// Forces count for at most this many times a variable's cost, or an ordinary one.
	// Dependent rows allow multipliers that cancel at any size, and would hide any error.
	mostCancelled = 1e4
	// surelyFirm is the multiplier, in units, above which no equation's terms are likely to hide it.
	surelyFirm = 1e-9
	// rounding is the largest relative error of one operation.
	rounding = 0x1p-53
)

// exactness is the test that verifies an active set. A polished point has no
// gap, and its slacks and multipliers have been clipped to their signs, so any
// fault in the set shows in a residual. Each is held against the terms of its
// own equation. A point that passes is the solution of a problem whose every
// number is within exactShare of the caller's, wherever the origin is and
// whatever else the problem holds.
type exactness struct {
	size stacked // what each residual is relative to
}

func (e *exactness) layOut(s *sides, from *arena) { e.size = s.stack(from) }

// setSizes leaves out the terms that depend on the point.
func (e *exactness) setSizes(p *program) {
	absolute := dense.Splat(negligibleMiss / exactShare)
	primal, dual := p.times(absolute[0], p.ordinaryPrimal), p.times(absolute[0], p.ordinaryDual)
	dense.InverseAllowance(e.size.x, &p.ordinaryDual, &absolute, &dual, p.scale.x, p.data.x)
	dense.InverseAllowance(e.size.z, &p.ordinaryPrimal, &absolute, &primal, p.scale.z, p.data.z)
}

// addTerms completes the sizes for a point.
func (e *exactness) addTerms(p *program, pt *point) {
	tmp := p.borrow()
	defer tmp.release()
	terms, limit := tmp.stack(), tmp.onVariables()
	p.termSizes(terms, pt.stacked)
	most := dense.Splat(mostCancelled)
	dense.Scale(limit, &most, e.size.x)
	dense.Min(terms.x, terms.x, limit)
	dense.Add(e.size.all, e.size.all, terms.all)
}

func (e *exactness) setCompleteSizes(p *program, pt *point) {
	e.setSizes(p)
	e.addTerms(p, pt)
}

// measure returns the errors, as multiples of what is exact. It sums the terms
// only if one of the given lanes cannot pass without them.
func (e *exactness) measure(p *program, pt *point, r *residuals, lanes scalar) scalar {
	errors := func() scalar {
		return p.times(1/exactShare, p.largest(dense.MaxRatio(r.all, r.terms.all, e.size.all)))
	}
	e.setSizes(p)
	quick := errors()
	if none(p.perLane(func(k int) float64 { return lanes[k] * indicator(quick[k] > 1) })) {
		return quick
	}
	e.addTerms(p, pt)
	return errors()
}

// vanishing sets dst to the multiplier of each side below which it changes no
// equation by more than a share of its size. The sizes must be complete.
func (e *exactness) vanishing(dst []float64, p *program, share scalar) {
	tmp := p.borrow()
	defer tmp.release()
	perSize := tmp.onVariables()
	dense.Reciprocal(perSize, e.size.x)
	p.absF(dst, perSize)
	dense.ScaleInverse(dst, &share, dst)
}

// releaseWeak counts a side whose multiplier vanishes as inactive, in the given
// lanes of pt, so that the one-sided derivative that it gets does not depend on
// rounding. In sharp lanes, only that of the data counts. It reports whether there was one.
func (e *exactness) releaseWeak(pt *point, p *program, lanes, sharp scalar) (released bool) {
	active, z, suspect := p.inequalities(pt.active), p.inequalities(pt.z), p.times(surelyFirm, p.dualUnit)
	doubtful := p.total(dense.CountMarkedUpTo(active, &suspect, z, p.inequalities(p.scale.z)))
	if lanes = p.perLane(func(k int) float64 { return lanes[k] * indicator(doubtful[k] > 0) }); none(lanes) {
		return false
	}
	tmp := p.borrow()
	defer tmp.release()
	least := tmp.onSides()
	e.setCompleteSizes(p, pt)
	e.vanishing(least, p, p.choose(sharp, dense.Splat(rounding), dense.Splat(exactShare)))
	least = p.inequalities(least)
	weak := p.total(dense.CountMarkedUpTo(active, &one, z, least))
	dense.Less(least, least, z)
	dense.Mul(least, least, active)
	dense.Blend(active, &lanes, least)
	return !none(p.perLane(func(k int) float64 { return lanes[k] * weak[k] }))
}

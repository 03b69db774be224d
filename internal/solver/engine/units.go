package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// FarBound is how many times the forcing data a bound must be before it is
	// taken for a stand-in for infinity, which says nothing about the solution's size.
	FarBound = 1e5
	// leastPrimalUnit keeps right-hand sides that are mere rounding error from
	// setting the unit of a problem whose objective has a scale of its own.
	leastPrimalUnit = 1e-4
	// These do the same for the ordinary sizes, as shares of the unit or of 1. The
	// primal one is larger, as dependent rows pass their rounding on to the smallest.
	leastOrdinaryPrimal, leastOrdinaryDual = 1e-2, 1e-4
	// A datum of so many ordinary sizes is an outlier: a mask, or a penalty.
	outlying = 1e6
)

// units say what counts as 1 in each component, so that regularisation, norms
// and the starting point do not depend on the units of the caller's data.
//
// In equilibrated terms the point is x/scale.x and z/scale.z, and the residuals
// and slacks are multiplied by scale. Then x and s are about primalUnit in size,
// and z and c about dualUnit.
type units struct {
	scale                stacked
	primalUnit, dualUnit scalar
	costSize             scalar // a typical one, equilibrated
	curvature            scalar // a typical one of Q and φ, equilibrated
	far                  scalar // the equilibrated size from which a bound is far

	// The units follow the largest data. These follow the smallest, so that one
	// huge cost or limit does not hide errors in the rest.
	ordinaryPrimal, ordinaryDual scalar
}

func (p *program) findUnits() {
	tmp := p.borrow()
	defer tmp.release()
	// A bound on a variable scales against it.
	ofEntries, data := tmp.onEntries(), tmp.stack()
	copy(p.scale.x, p.matrices.Scale)
	copy(ofEntries, p.matrices.Scale)
	dense.Reciprocal(p.variables(ofEntries), p.scale.x)
	p.gather(p.scale.z, ofEntries, unsigned)

	curvature := &p.curvature
	*curvature = p.matrices.Curvature
	dense.Mul(data.all, p.data.all, p.scale.all)
	smallB, smallC := p.harmonicMean(data.z), p.harmonicMean(data.x)
	p.far = p.times(FarBound, p.forcing(data.z))
	b, c := p.typicalBelow(data.z, p.far), p.typicalSize(data.x)
	// In a linear program whose other bounds are all zero, only the nearest far ones can give x a size.
	if sizeless := p.perLane(func(k int) float64 { return indicator(b[k] == 0 && curvature[k] == 0) }); !none(sizeless) {
		nearest := p.nearestNonzero(data.z)
		p.far = p.perLane(func(k int) float64 { return max(p.far[k], sizeless[k]*FarBound*nearest[k]) })
		b = p.typicalBelow(data.z, p.far)
	}
	p.costSize = c
	p.primalUnit = p.perLane(func(k int) float64 {
		unit := b[k]
		if q := curvature[k]; q > 0 && unit == 0 {
			unit = c[k] / q
		} else if q > 0 {
			unit = max(unit, leastPrimalUnit*min(1, c[k]/q))
		}
		return UsableUnit(unit)
	})
	if p.phi != nil {
		*curvature = dense.Splat(curvature[0] + p.typicalCurve())
	}
	p.dualUnit = p.perLane(func(k int) float64 { return UsableUnit(max(c[k], curvature[k]*p.primalUnit[k])) })
	// Curvature turns a distance into a force, and back.
	p.ordinaryPrimal = p.perLane(func(k int) float64 {
		return ordinary(p.primalUnit[k], leastOrdinaryPrimal, smallB[k], smallC[k]/curvature[k])
	})
	p.ordinaryDual = p.perLane(func(k int) float64 {
		return ordinary(p.dualUnit[k], leastOrdinaryDual, smallC[k], smallB[k]*curvature[k])
	})
}

// ordinary returns the least of a unit and two sizes, which may be 0 or NaN for none.
func ordinary(unit, leastShare, a, b float64) float64 {
	least := unit
	for _, size := range [...]float64{a, b} {
		if size > 0 {
			least = min(least, size)
		}
	}
	return max(least, leastShare*min(1, unit))
}

// harmonicMean returns that of the nonzero magnitudes, or NaN if there are none.
func (l lanewise) harmonicMean(v []float64) scalar {
	return l.divide(l.total(dense.CountNonzero(v)), l.total(dense.SumOfInverses(v)))
}

// unitRatio returns the force that goes with a unit of distance.
func (p *program) unitRatio() scalar { return p.divide(p.dualUnit, p.primalUnit) }

// pathRatio is the same at an interior solution, whose system an outlying cost hardly changes.
func (p *program) pathRatio() scalar {
	if p.phi != nil {
		return p.activeRatio()
	}
	return p.perLane(func(k int) float64 {
		force := max(min(p.dualUnit[k], outlying*p.ordinaryDual[k]), p.curvature[k]*p.primalUnit[k])
		return force / p.primalUnit[k]
	})
}

// activeRatio is the same on an active set. That system does not depend on b
// and c, so their sizes decide how it is solved only if there is no curvature to go by.
func (p *program) activeRatio() scalar {
	return p.perLane(func(k int) float64 {
		if curvature := p.curvature[k]; curvature != 0 {
			return curvature
		}
		return p.dualUnit[k] / p.primalUnit[k]
	})
}

// forcing measures the sides that the origin does not satisfy. It is at least 1.
func (p *program) forcing(b []float64) scalar {
	equalities, violated := p.largest(dense.MaxAbs(p.equalities(b))), p.least(dense.Least(p.inequalities(b)))
	return p.perLane(func(k int) float64 { return max(1, equalities[k], -violated[k]) })
}

// nearestNonzero returns the least positive bound, or 0 if there is none.
func (p *program) nearestNonzero(b []float64) scalar {
	tmp := p.borrow()
	defer tmp.release()
	inverses := tmp.onSides()
	dense.Reciprocal(inverses, b)
	dense.Where(inverses, b, inverses)
	inverse := p.largest(dense.MaxAbs(inverses))
	return p.quotient(one, inverse, inverse, 1)
}

// typicalSize returns the mean of |v| weighted by |v|, which zeros do not dilute.
func (l lanewise) typicalSize(v []float64) scalar { return l.typicalBelow(v, infinite) }

// typicalBelow does the same for the entries below a limit.
func (l lanewise) typicalBelow(v []float64, limit scalar) scalar {
	squares, sum := l.total(dense.SquaresBelow(v, &limit)), l.total(dense.AbsSumBelow(v, &limit))
	return l.quotient(squares, sum, sum, 1)
}

// UsableUnit replaces a unit that is zero or has overflowed by 1.
func UsableUnit(unit float64) float64 {
	if unit > 0 && unit < math.MaxFloat64 {
		return unit
	}
	return 1
}

// unitsGrownTo returns the units raised to the sizes of a point, at width 1.
func (p *program) unitsGrownTo(to stacked) units {
	tmp := p.borrow()
	defer tmp.release()
	scaled, grown := tmp.stack(), p.units
	dense.Div(scaled.all, to.all, p.scale.all)
	grown.primalUnit = dense.Splat(max(p.primalUnit[0], p.typicalSize(scaled.x)[0]))
	grown.dualUnit = dense.Splat(max(p.dualUnit[0], p.typicalSize(scaled.z)[0]))
	return grown
}

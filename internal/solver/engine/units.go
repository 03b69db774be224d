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
	far                  scalar // the equilibrated size from which a bound is far
}

func (s *Solver) findUnits() {
	// A bound on a variable scales against it.
	copy(s.scale.x, s.matrices.Scale)
	copy(s.onEntry, s.matrices.Scale)
	dense.Reciprocal(s.variables(s.onEntry), s.scale.x)
	s.gather(s.scale.z, s.onEntry, unsigned)

	curvature := &s.matrices.Curvature
	dense.Mul(s.rhs.all, s.data.all, s.scale.all)
	s.findFar(s.rhs.z)
	b, c := s.typicalNearBound(s.rhs.z), s.typicalSize(s.rhs.x)
	// In a linear program whose other bounds are all zero, only the nearest far ones can give x a size.
	if sizeless := s.perLane(func(k int) float64 { return indicator(b[k] == 0 && curvature[k] == 0) }); !none(sizeless) {
		nearest := s.nearestNonzero(s.rhs.z)
		s.far = s.perLane(func(k int) float64 { return max(s.far[k], sizeless[k]*FarBound*nearest[k]) })
		b = s.typicalNearBound(s.rhs.z)
	}
	s.primalUnit = s.perLane(func(k int) float64 {
		unit := b[k]
		if q := curvature[k]; q > 0 && unit == 0 {
			unit = c[k] / q
		} else if q > 0 {
			unit = max(unit, leastPrimalUnit*min(1, c[k]/q))
		}
		return UsableUnit(unit)
	})
	s.dualUnit = s.perLane(func(k int) float64 { return UsableUnit(max(c[k], curvature[k]*s.primalUnit[k])) })
}

// findFar measures the forcing data: the sides that the origin does not satisfy.
func (s *Solver) findFar(b []float64) {
	equalities := s.largest(dense.MaxAbs(s.equalities(b)))
	ones := s.inequalities(s.shift)
	dense.Fill(ones, &one)
	violated := s.least(dense.MinProduct(s.inequalities(b), ones))
	s.far = s.perLane(func(k int) float64 { return FarBound * max(1, equalities[k], -violated[k]) })
}

// markNear sets near to 1 on the sides whose equilibrated bound b is not far, else 0.
func (s *Solver) markNear(near, b []float64) {
	dense.Fill(near, &s.far)
	dense.Less(near, b, near)
}

// nearestNonzero returns the least positive bound, or 0 if there is none.
func (s *Solver) nearestNonzero(b []float64) scalar {
	dense.Reciprocal(s.shift, b)
	dense.Where(s.shift, b, s.shift)
	inverse := s.largest(dense.MaxAbs(s.shift))
	return s.quotient(one, inverse, inverse, 1)
}

func (s *Solver) typicalNearBound(b []float64) scalar {
	near := s.shift
	s.markNear(near, b)
	dense.Mul(near, near, b)
	return s.typicalSize(near)
}

// typicalSize returns the mean of |v| weighted by |v|, which zeros do not dilute. It overwrites v.
func (s *Solver) typicalSize(v []float64) scalar {
	dense.Abs(v, v)
	squares, sum := s.dot(v, v), s.total(dense.Sum(v))
	return s.perLane(func(k int) float64 {
		if sum[k] == 0 {
			return 0
		}
		return squares[k] / sum[k]
	})
}

// UsableUnit replaces a unit that is zero or has overflowed by 1.
func UsableUnit(unit float64) float64 {
	if unit > 0 && unit < math.MaxFloat64 {
		return unit
	}
	return 1
}

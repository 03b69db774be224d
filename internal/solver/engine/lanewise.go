package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// scalar is one number for each lane. At width 1 all lanes hold the same number.
type scalar = dense.Scalar

var one, infinite = dense.Splat(1), dense.Splat(math.Inf(1))

// lanewise is the arithmetic of scalars for vectors of one width: 1, or [dense.Lanes].
type lanewise struct{ width int }

// total turns the partial sums of a reduction into a scalar.
func (l lanewise) total(parts scalar) scalar {
	if l.width > 1 {
		return parts
	}
	return dense.Splat(parts.Total())
}

// largest turns the partial maxima of a reduction into a scalar.
func (l lanewise) largest(parts scalar) scalar {
	if l.width > 1 {
		return parts
	}
	return dense.Splat(max(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6], parts[7]))
}

// least turns the partial minima of a reduction into a scalar.
func (l lanewise) least(parts scalar) scalar {
	if l.width > 1 {
		return parts
	}
	return dense.Splat(min(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6], parts[7]))
}

func (l lanewise) dot(a, b []float64) scalar { return l.total(dense.Dot(a, b)) }

// perLane returns the scalar that has f(k) in lane k.
func (l lanewise) perLane(f func(k int) float64) (r scalar) {
	if l.width == 1 {
		return dense.Splat(f(0))
	}
	for k := range r {
		r[k] = f(k)
	}
	return r
}

// A mask is a scalar of ones and zeros that picks lanes.
func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// none tests the bits, but for the signs, without a branch for each lane.
func none(mask scalar) bool {
	bits := func(k int) uint64 { return math.Float64bits(mask[k]) }
	return (bits(0)|bits(1)|bits(2)|bits(3)|bits(4)|bits(5)|bits(6)|bits(7))<<1 == 0
}

// without returns the lanes of a mask that are not among some others.
func (l lanewise) without(mask, others scalar) scalar {
	return l.perLane(func(k int) float64 { return mask[k] * (1 - others[k]) })
}

func (l lanewise) complement(a scalar) scalar {
	return l.perLane(func(k int) float64 { return 1 - a[k] })
}

func (l lanewise) times(factor float64, a scalar) scalar {
	return l.perLane(func(k int) float64 { return factor * a[k] })
}

func (l lanewise) divide(a, b scalar) scalar {
	return l.perLane(func(k int) float64 { return a[k] / b[k] })
}

// quotient returns sign·a/b in the given lanes, and 0 in the others.
func (l lanewise) quotient(a, b, lanes scalar, sign float64) scalar {
	return l.perLane(func(k int) float64 {
		if lanes[k] == 0 {
			return 0
		}
		return sign * a[k] / b[k]
	})
}

// choose returns yes in the given lanes, and no in the others.
func (l lanewise) choose(lanes, yes, no scalar) scalar {
	return l.perLane(func(k int) float64 {
		if lanes[k] == 0 {
			return no[k]
		}
		return yes[k]
	})
}

package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

// scalar is one number for each lane. At width 1 all lanes hold the same number.
type scalar = dense.Scalar

var one = dense.Splat(1)

// total turns the partial sums of a reduction into a scalar.
func (in *Instance) total(parts scalar) scalar {
	if in.width > 1 {
		return parts
	}
	return dense.Splat(parts.Total())
}

// largest turns the partial maxima of a reduction into a scalar.
func (in *Instance) largest(parts scalar) scalar {
	if in.width > 1 {
		return parts
	}
	return dense.Splat(max(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6], parts[7]))
}

// least turns the partial minima of a reduction into a scalar.
func (in *Instance) least(parts scalar) scalar {
	if in.width > 1 {
		return parts
	}
	return dense.Splat(min(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6], parts[7]))
}

func (in *Instance) dot(a, b []float64) scalar { return in.total(dense.Dot(a, b)) }

// perLane returns the scalar that has f(k) in lane k.
func (in *Instance) perLane(f func(k int) float64) (r scalar) {
	if in.width == 1 {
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

func none(mask scalar) bool { return mask == scalar{} }

// without returns the lanes of a mask that are not among some others.
func (in *Instance) without(mask, others scalar) scalar {
	return in.perLane(func(k int) float64 { return mask[k] * (1 - others[k]) })
}

func (in *Instance) complement(a scalar) scalar {
	return in.perLane(func(k int) float64 { return 1 - a[k] })
}

func (in *Instance) times(factor float64, a scalar) scalar {
	return in.perLane(func(k int) float64 { return factor * a[k] })
}

func (in *Instance) divide(a, b scalar) scalar {
	return in.perLane(func(k int) float64 { return a[k] / b[k] })
}

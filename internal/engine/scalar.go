package engine

import "github.com/optlayer/optlayer/internal/dense"

// scalar is one number for each lane. At width 1 all lanes hold the same number.
type scalar = dense.Scalar

var one = dense.Splat(1)

// total turns the partial sums of a reduction into a scalar.
func (in *Instance) total(parts scalar) scalar {
	if in.width > 1 {
		return parts
	}
	return dense.Splat(((parts[0] + parts[1]) + (parts[2] + parts[3])) + ((parts[4] + parts[5]) + (parts[6] + parts[7])))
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

// copyLanes copies the lanes of src that the mask picks.
func (in *Instance) copyLanes(dst, src []float64, mask scalar) {
	if mask == one {
		copy(dst, src)
		return
	}
	for k, picked := range mask[:in.width] {
		if picked != 0 {
			for i := k; i < len(dst); i += in.width {
				dst[i] = src[i]
			}
		}
	}
}

// arena cuts vectors from one allocation, which it keeps for the next layout.
type arena struct {
	storage []float64
	used    int
}

// layOut calls cut, and again if the storage had to grow.
func (a *arena) layOut(cut func()) {
	a.used = 0
	cut()
	if a.used > len(a.storage) {
		a.storage, a.used = dense.Floats(a.used), 0
		cut()
	}
}

// take returns a vector of unspecified contents that starts on a cache line.
func (a *arena) take(length int) []float64 {
	from := a.used
	a.used += (length + dense.Lanes - 1) / dense.Lanes * dense.Lanes
	if a.used > len(a.storage) {
		return nil
	}
	return a.storage[from : from+length : from+length]
}

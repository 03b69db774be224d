package dense

// shortRun is the longest slice for which a plain loop beats a vector call.
const shortRun = 16

// Gather sets dst[k] = sign*src[index[k]], for elements of the given width.
// The index may be in any order.
func Gather(dst, src []float64, index []int32, sign float64, width int) {
	n := len(index)
	require(validWidth(width) && len(dst) >= n*width)
	switch {
	case n == 0:
	case width == Lanes:
		require(gatherLanes(dst, src, index, n, len(src)/Lanes, sign) == 0)
	case spansRun(index) && breaks(index, n) == 0:
		s := Splat(sign)
		Scale(dst[:n], &s, src[index[0]:])
	default:
		dst = dst[:n]
		for k, i := range index {
			dst[k] = sign * src[i]
		}
	}
}

// ScatterAdd adds sign*src[k] to dst[index[k]], for elements of the given width.
// The index is strictly increasing.
func ScatterAdd(dst, src []float64, index []int32, sign float64, width int) {
	n := len(index)
	require(validWidth(width) && len(src) >= n*width)
	switch {
	case n == 0:
	case width == Lanes:
		require(scatterLanes(dst, src, index, n, len(dst)/Lanes, sign) == 0)
	case spansRun(index) && sign != 0: // AddScaled would hide a NaN from a zero sign
		s, run := Splat(sign), dst[index[0]:int(index[n-1])+1:len(dst)]
		AddScaled(run, run, &s, src)
	default:
		src = src[:n]
		for k, i := range index {
			dst[i] += sign * src[k]
		}
	}
}

// spansRun reports whether index is long, and has the ends of a contiguous run.
func spansRun(index []int32) bool {
	n := len(index)
	return n > shortRun && int(index[n-1]-index[0]) == n-1
}

// breaksPortable returns 0 if the n > Lanes indices are consecutive, and 1 if not.
func breaksPortable(index []int32, n int) int {
	for k := 1; k < n; k++ {
		if index[k] != index[k-1]+1 {
			return 1
		}
	}
	return 0
}

// gatherLanesPortable stops at an index outside [0, limit), and returns how many are left.
func gatherLanesPortable(dst, src []float64, index []int32, n, limit int, sign float64) int {
	for k, i := range index {
		if uint(i) >= uint(limit) {
			return n - k
		}
		to := lane(dst, k*Lanes)
		for l, v := range lane(src, int(i)*Lanes) {
			to[l] = sign * v
		}
	}
	return 0
}

// scatterLanesPortable stops as gatherLanesPortable does.
func scatterLanesPortable(dst, src []float64, index []int32, n, limit int, sign float64) int {
	for k, i := range index {
		if uint(i) >= uint(limit) {
			return n - k
		}
		to := lane(dst, int(i)*Lanes)
		for l, v := range lane(src, k*Lanes) {
			to[l] += sign * v
		}
	}
	return 0
}

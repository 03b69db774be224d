package dense

// Gather sets dst[k] = sign*src[index[k]], for elements of the given width.
func Gather(dst, src []float64, index []int32, sign float64, width int) {
	for k, i := range index {
		for l := range width {
			dst[k*width+l] = sign * src[int(i)*width+l]
		}
	}
}

// ScatterAdd adds sign*src[k] to dst[index[k]], for elements of the given width.
// The index is strictly increasing.
func ScatterAdd(dst, src []float64, index []int32, sign float64, width int) {
	for k, i := range index {
		for l := range width {
			dst[int(i)*width+l] += sign * src[k*width+l]
		}
	}
}

package dense

// Resize returns a vector of length n and unspecified contents that starts on
// a cache line, reusing the storage of an earlier result if it can.
func Resize(v []float64, n int) []float64 {
	if cap(v) < n {
		return Floats(n)
	}
	return v[:n]
}

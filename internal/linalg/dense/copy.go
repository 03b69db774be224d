package dense

// Copy sets dst = A. The two must not overlap.
func Copy(dst, a Matrix) {
	require(dst.Rows == a.Rows && dst.Cols == a.Cols && dst.complete() && a.complete())
	if a.Rows > 0 && a.Cols > 0 {
		copyRows(dst.Data, dst.Stride, a.Data, a.Stride, a.Rows, a.Cols)
	}
}

// copyRowsPortable copies an m×n matrix that is not empty.
func copyRowsPortable(dst []float64, ldd int, a []float64, lda, m, n int) {
	for i := range m {
		copy(dst[i*ldd:][:n], a[i*lda:])
	}
}

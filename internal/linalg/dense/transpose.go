package dense

// transposeBand rows are transposed at a time, so that the cache lines being
// read stay in the first-level cache until they are used up.
const transposeBand = 64

// Transpose sets dst = Aᵀ. The two must not overlap.
func Transpose(dst, a Matrix) {
	require(dst.Rows == a.Cols && dst.Cols == a.Rows && dst.complete() && a.complete())
	if min(a.Rows, a.Cols) < transposeBlock {
		transposePortable(dst.Data, dst.Stride, a.Data, a.Stride, a.Rows, a.Cols)
		return
	}
	for i := 0; i < a.Rows; i += transposeBand {
		top := min(i, a.Rows-transposeBlock)
		transpose(dst.Data[top:], dst.Stride, a.Data[top*a.Stride:], a.Stride, min(transposeBand, a.Rows-top), a.Cols)
	}
}

// transposePortable transposes the m×n matrix A. The assembly needs both sides
// to be at least transposeBlock.
func transposePortable(dst []float64, ldd int, a []float64, lda, m, n int) {
	for j := range n {
		for i := range m {
			dst[j*ldd+i] = a[i*lda+j]
		}
	}
}

// Symmetrise sets A to ½A + ½Aᵀ, which is symmetric to the bit.
func Symmetrise(a Matrix) {
	require(a.Rows == a.Cols && a.complete())
	if a.Rows < transposeBlock {
		symmetrisePortable(a.Data, a.Stride, a.Rows)
		return
	}
	symmetrise(a.Data, a.Stride, a.Rows)
}

// symmetrisePortable does that to an n×n matrix. The assembly needs n ≥ transposeBlock.
func symmetrisePortable(a []float64, lda, n int) {
	for i := range n {
		for j := range i {
			mean := a[i*lda+j]/2 + a[j*lda+i]/2
			a[i*lda+j], a[j*lda+i] = mean, mean
		}
	}
}

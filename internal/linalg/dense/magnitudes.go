package dense

import "math"

// MulAbsVec adds |A| x to y, at width 1.
func MulAbsVec(y []float64, a Matrix, x []float64) {
	require(a.complete() && len(y) >= a.Rows && len(x) >= a.Cols)
	if a.Rows > 0 && a.Cols > 0 {
		dotAbsRows(y, a.Data, a.Stride, x, a.Rows, a.Cols)
	}
}

// MulAbsTransVec adds |A|ᵀ x to y, at width 1.
func MulAbsTransVec(y []float64, a Matrix, x []float64) {
	require(a.complete() && len(y) >= a.Cols && len(x) >= a.Rows)
	if a.Rows > 0 && a.Cols > 0 {
		addAbsRows(y, a.Data, a.Stride, x, a.Rows, a.Cols)
	}
}

// dotAbsRowsPortable is dotRowsPortable for |A|.
func dotAbsRowsPortable(y, a []float64, lda int, x []float64, m, n int) {
	for i := range m {
		sum := 0.0
		for j, v := range a[i*lda:][:n] {
			sum += math.Abs(v) * x[j]
		}
		y[i] += sum
	}
}

// addAbsRowsPortable is addRowsPortable for |A|.
func addAbsRowsPortable(y, a []float64, lda int, x []float64, m, n int) {
	for i, factor := range x[:m] {
		for j, v := range a[i*lda:][:n] {
			y[j] += math.Abs(v) * factor
		}
	}
}

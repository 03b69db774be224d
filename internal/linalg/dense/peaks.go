package dense

import "math"

// RaisePeaks reads a finite A once. It raises each of columnPeaks to the largest
// magnitude in its column of diag(rowScale) A, and each of rowPeaks to that in
// its row of A diag(columnScale). The scales are positive.
func RaisePeaks(columnPeaks, rowPeaks []float64, a Matrix, columnScale, rowScale []float64) {
	require(a.complete() && min(len(columnPeaks), len(columnScale)) >= a.Cols && min(len(rowPeaks), len(rowScale)) >= a.Rows)
	if a.Rows > 0 && a.Cols > 0 {
		peaks(columnPeaks, rowPeaks, a.Data, a.Stride, columnScale, rowScale, a.Rows, a.Cols)
	}
}

// peaksPortable does that for an m×n A that is not empty.
func peaksPortable(columnPeaks, rowPeaks, a []float64, lda int, columnScale, rowScale []float64, m, n int) {
	for i, scale := range rowScale[:m] {
		most := rowPeaks[i]
		for j, v := range a[i*lda:][:n] {
			v = math.Abs(v)
			columnPeaks[j], most = larger(v*scale, columnPeaks[j]), larger(v*columnScale[j], most)
		}
		rowPeaks[i] = most
	}
}

package dense

// Rotate turns rows 0 and 1 of A, then rows 1 and 2, and so on: (x, y) becomes
// (cx + sy, cy − sx). Turns holds c and s for each. The number of columns is [Padded].
func Rotate(a Matrix, turns []float64) {
	require(a.Cols%Lanes == 0 && len(turns) == 2*(a.Rows-1) && a.complete())
	rotate(a.Data, a.Stride, turns, a.Rows-1, a.Cols)
}

func rotatePortable(a []float64, lda int, turns []float64, m, n int) {
	for i := range m {
		c, s, upper, lower := turns[2*i], turns[2*i+1], a[i*lda:][:n], a[(i+1)*lda:][:n]
		for j, x := range upper {
			upper[j], lower[j] = c*x+s*lower[j], c*lower[j]-s*x
		}
	}
}

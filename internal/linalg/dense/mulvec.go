package dense

// MulVec adds A x to y. Both have the given width; the lanes share A.
func MulVec(y []float64, a Matrix, x []float64, width int) {
	require(validWidth(width) && a.complete() && len(y) >= a.Rows*width && len(x) >= a.Cols*width)
	switch {
	case a.Rows == 0 || a.Cols == 0:
	case width == 1:
		dotRows(y, a.Data, a.Stride, x, a.Rows, a.Cols)
	default:
		multiply(y, Lanes, a.Data, a.Stride, 1, x, Lanes, a.Rows, Lanes, a.Cols, 1)
	}
}

// MulTransVec adds Aᵀ x to y. Both have the given width; the lanes share A.
func MulTransVec(y []float64, a Matrix, x []float64, width int) {
	require(validWidth(width) && a.complete() && len(y) >= a.Cols*width && len(x) >= a.Rows*width)
	switch {
	case a.Rows == 0 || a.Cols == 0:
	case width == 1:
		addRows(y, a.Data, a.Stride, x, a.Rows, a.Cols)
	default:
		for p := 0; p < a.Rows; p += panelDepth {
			multiply(y, Lanes, a.Data[p*a.Stride:], 1, a.Stride, x[p*Lanes:], Lanes, a.Cols, Lanes, min(panelDepth, a.Rows-p), 1)
		}
	}
}

// dotRowsPortable adds A x to y, for an m×n A that is not empty.
func dotRowsPortable(y, a []float64, lda int, x []float64, m, n int) {
	x = x[:n]
	i := 0
	for ; i+4 <= m; i += 4 {
		a0, a1, a2, a3 := a[i*lda:][:n], a[(i+1)*lda:][:n], a[(i+2)*lda:][:n], a[(i+3)*lda:][:n]
		var s0, s1, s2, s3 float64
		for j, v := range x {
			s0, s1, s2, s3 = s0+a0[j]*v, s1+a1[j]*v, s2+a2[j]*v, s3+a3[j]*v
		}
		y[i], y[i+1], y[i+2], y[i+3] = y[i]+s0, y[i+1]+s1, y[i+2]+s2, y[i+3]+s3
	}
	for ; i < m; i++ {
		y[i] += dotPlain(a[i*lda:][:n], x)
	}
}

// addRowsPortable adds Aᵀ x to y, for an m×n A that is not empty.
func addRowsPortable(y, a []float64, lda int, x []float64, m, n int) {
	y = y[:n]
	i := 0
	for ; i+4 <= m; i += 4 {
		a0, a1, a2, a3 := a[i*lda:][:n], a[(i+1)*lda:][:n], a[(i+2)*lda:][:n], a[(i+3)*lda:][:n]
		x0, x1, x2, x3 := x[i], x[i+1], x[i+2], x[i+3]
		for j := range y {
			y[j] += x0*a0[j] + x1*a1[j] + x2*a2[j] + x3*a3[j]
		}
	}
	for ; i < m; i++ {
		axpyPlain(y, x[i], a[i*lda:])
	}
}

func dotPlain(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func axpyPlain(y []float64, alpha float64, x []float64) {
	for i, v := range x[:len(y)] {
		y[i] += alpha * v
	}
}

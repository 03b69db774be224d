package dense

import "math"

// factorBlockPortable factors the size×size corner of A as VᵀDV, stores V and
// D^-½ in block, and returns how many pivots it replaced.
func factorBlockPortable(block, a []float64, lda int, bounds []float64, size int) (guarded int) {
	var column, inverses [blockRows]float64
	for j := range size {
		pivot := a[j*lda+j]
		for i := range j {
			w := a[i*lda+j]
			for p := range i {
				w -= block[p*blockRows+i] * column[p]
			}
			column[i], block[i*blockRows+j] = w, w*inverses[i]
			pivot -= block[i*blockRows+j] * w
		}
		pivot, replaced := guardPivot(pivot, bounds[j])
		guarded += replaced
		inverses[j] = 1 / pivot
		block[j*blockRows+j] = math.Sqrt(inverses[j])
	}
	return guarded
}

// solveBlockPortable sets the size×cols matrix B to D^-½ V⁻ᵀ B.
func solveBlockPortable(b []float64, ldb int, block []float64, size, cols int) {
	for i := range size {
		row := b[i*ldb:][:cols]
		for j := i + 1; j < size; j++ {
			axpyPlain(b[j*ldb:][:cols], -block[i*blockRows+j], row)
		}
		for j := range row {
			row[j] *= block[i*blockRows+i]
		}
	}
}

// forwardPortable sets x = U⁻ᵀx, for n > 0.
func forwardPortable(x, u []float64, ldu int, blocks []float64, n int) {
	for start, end := 0, leading(n, blockRows); start < n; start, end = end, end+blockRows {
		block := blocks[(end-1)/blockRows*blockFloats:]
		for i := start; i < end; i++ {
			row := block[(i-start)*(blockRows+1):]
			axpyPlain(x[i+1:end], -x[i], row[1:])
			x[i] *= row[0]
			axpyPlain(x[end:n], -x[i], u[i*ldu+end:])
		}
	}
}

// backwardPortable sets x = U⁻¹x, for n > 0.
func backwardPortable(x, u []float64, ldu int, blocks []float64, n int) {
	for end := n; end > 0; end -= blockRows {
		start, block := max(0, end-blockRows), blocks[(end-1)/blockRows*blockFloats:]
		for i := end - 1; i >= start; i-- {
			row := block[(i-start)*(blockRows+1):]
			x[i] = (x[i]-dotPlain(x[end:n], u[i*ldu+end:]))*row[0] - dotPlain(x[i+1:end], row[1:])
		}
	}
}

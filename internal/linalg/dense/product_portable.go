package dense

// multiplyPortable adds alpha A B to the m×n matrix C, where A(i, p) is
// a[i*down+p*across] and B has k rows. No size is zero.
func multiplyPortable(c []float64, ldc int, a []float64, down, across int, b []float64, ldb, m, n, k int, alpha float64) {
	// Tiles of 2×4 fit the sixteen registers of the poorest 64-bit CPU.
	rows, cols := m&^1, n&^3
	for i := 0; i < rows; i += 2 {
		for j := 0; j < cols; j += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for p, ia, ib := k, i*down, j; p > 0; p, ia, ib = p-1, ia+across, ib+ldb {
				u, v, r := a[ia], a[ia+down], b[ib:ib+4:ib+4]
				s0, t0 = s0+u*r[0], t0+v*r[0]
				s1, t1 = s1+u*r[1], t1+v*r[1]
				s2, t2 = s2+u*r[2], t2+v*r[2]
				s3, t3 = s3+u*r[3], t3+v*r[3]
			}
			axpyPlain(c[i*ldc+j:][:4], alpha, []float64{s0, s1, s2, s3})
			axpyPlain(c[(i+1)*ldc+j:][:4], alpha, []float64{t0, t1, t2, t3})
		}
	}
	for i := range m {
		first := cols
		if i == rows {
			first = 0
		}
		for j := first; j < n; j++ {
			sum := 0.0
			for p := range k {
				sum += a[i*down+p*across] * b[p*ldb+j]
			}
			c[i*ldc+j] += alpha * sum
		}
	}
}

// packPortable copies k rows of n ≤ panelCols entries into the panel, row p times d[p*incd].
func packPortable(panel, a []float64, lda int, d []float64, incd, k, n int) {
	for p := range k {
		row, weight := panel[p*panelCols:][:n], d[p*incd]
		for j, v := range a[p*lda:][:n] {
			row[j] = weight * v
		}
	}
}

// packLanesPortable is packPortable for interleaved weights, so each entry fills eight columns.
func packLanesPortable(panel, a []float64, lda int, d []float64, k, n int) {
	for p := range k {
		for j, v := range a[p*lda:][:n] {
			to := lane(panel, p*panelCols+j*Lanes)
			for l, weight := range lane(d, p*Lanes) {
				to[l] = weight * v
			}
		}
	}
}

// spinPortable stands for the assembly that measures the FMA peak, which returns
// the flops in a turn. Go has no such peak to measure.
func spinPortable(int) int { return 0 }

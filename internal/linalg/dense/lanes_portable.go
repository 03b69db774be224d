package dense

import "math"

// spreadUpperPortable copies the upper triangle of A into every lane of u.
func spreadUpperPortable(u []float64, ldu int, a []float64, lda, n int) {
	for i := range n {
		for j := i; j < n; j++ {
			*lane(u, i*ldu+j*Lanes) = Splat(a[i*lda+j])
		}
	}
}

// addColumnDot adds to c, in each lane, sign times the dot product of the k
// elements down from a[0] and from b[0].
func addColumnDot(c *Scalar, sign float64, a []float64, lda int, b []float64, ldb, k int) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	for p := range k {
		x, y := lane(a, p*lda), lane(b, p*ldb)
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
		s4, s5, s6, s7 = s4+x[4]*y[4], s5+x[5]*y[5], s6+x[6]*y[6], s7+x[7]*y[7]
	}
	axpyPlain(c[:], sign, []float64{s0, s1, s2, s3, s4, s5, s6, s7})
}

func (s *Scalar) multiplyBy(factor *Scalar) {
	for l, v := range factor {
		s[l] *= v
	}
}

// gramLanesPortable adds to C the leading size×cols entries of AᵀA, where A has k rows.
func gramLanesPortable(c []float64, ldc int, a []float64, lda, k, size, cols int) {
	for i := range size {
		for j := range cols {
			addColumnDot(lane(c, i*ldc+j*Lanes), 1, a[i*Lanes:], lda, a[j*Lanes:], lda, k)
		}
	}
}

// factorLanesPortable factors the diagonal block that lies below k finished rows
// of u, and returns how many pivots it replaced.
func factorLanesPortable(u []float64, ldu, k, size int, guard float64) (guarded int) {
	for i := range size {
		column := u[i*Lanes:]
		pivots := lane(column, (k+i)*ldu)
		original := *pivots
		addColumnDot(pivots, -1, column, ldu, column, ldu, k+i)
		for l := range pivots {
			pivot, replaced := guardPivot(pivots[l], guard*original[l])
			guarded += replaced
			pivots[l] = 1 / math.Sqrt(pivot)
		}
		solveLanesPortable(column[Lanes:], ldu, column, ldu, k+i, 1, size-i-1)
	}
	return guarded
}

// solveLanesPortable finishes size rows of U⁻ᵀB, given the k above them. The
// first column of u is column k of U.
func solveLanesPortable(b []float64, ldb int, u []float64, ldu, k, size, cols int) {
	for i := range size {
		column := u[i*Lanes:]
		for j := range cols {
			x := lane(b, (k+i)*ldb+j*Lanes)
			addColumnDot(x, -1, column, ldu, b[j*Lanes:], ldb, k+i)
			x.multiplyBy(lane(column, (k+i)*ldu))
		}
	}
}

// forwardLanesPortable sets x = U⁻ᵀx, for n > 0.
func forwardLanesPortable(x, u []float64, ldu, n int) {
	solveLanesPortable(x, Lanes, u, ldu, 0, n, 1)
}

// backwardLanesPortable sets x = U⁻¹x, for n > 0.
func backwardLanesPortable(x, u []float64, ldu, n int) {
	for i := n - 1; i >= 0; i-- {
		unknown, row := lane(x, i*Lanes), u[i*(ldu+Lanes):]
		addColumnDot(unknown, -1, row[Lanes:], Lanes, x[(i+1)*Lanes:], Lanes, n-1-i)
		unknown.multiplyBy(lane(row, 0))
	}
}

package dense

// stageRows rows are eliminated looking up at one another, which reads them
// again for each block. Then one product applies them to all the rows below.
const stageRows = 256

// Overshoot is how many times its size a negative pivot is given back. Such a
// pivot shows how large rounding errors have grown. Merely flipping it would
// double them in the later pivots, until a matrix of low rank overflows.
const Overshoot = 1024

// Factor overwrites the matrix with its factor, and never fails. A pivot p that
// is not positive, or is below guard times its diagonal entry before
// elimination, is replaced by the greater of that bound and −Overshoot·p, or by
// 1 if that is zero, subnormal or NaN. Factor returns how many it replaced, over all lanes.
func (f *Cholesky) Factor(guard float64) (guarded int) {
	if f.width == Lanes {
		return f.factorInterleaved(guard)
	}
	n, u, ld := f.n, f.u.Data, f.u.Stride
	for i, at := range f.diagonal {
		f.bounds[i] = guard * u[at]
	}
	top := 0
	for i, end := 0, leading(n, blockRows); i < n; i, end = end, end+blockRows {
		if i-top >= stageRows {
			gramShares(f.u.View(i, i, n-i, n-i), -1, f.u.View(top, i, i-top, n-i), nil, f.panelOf(panelFloats), f.Workers)
			top = i
		}
		corner, block := u[i*ld+i:], f.block(end)
		if i > top {
			above := u[top*ld+i:]
			multiply(corner, ld, above, 1, ld, above, ld, blockRows, n-i, i-top, -1)
		}
		guarded += factorBlock(block, corner, ld, f.bounds[i:], end-i)
		if end < n {
			solveBlock(corner[end-i:], ld, block, end-i, n-end)
		}
	}
	return guarded
}

// block returns the diagonal block that ends before row end.
func (f *Cholesky) block(end int) []float64 {
	return f.blocks[(end-1)/blockRows*blockFloats:]
}

func (f *Cholesky) factorInterleaved(guard float64) (guarded int) {
	n, u, ld := f.n, f.u.Data, f.u.Stride
	for i, end := 0, leading(n, laneBlockRows); i < n; i, end = end, end+laneBlockRows {
		guarded += factorLanes(u[i*Lanes:], ld, i, end-i, guard)
		if end < n {
			solveLanes(u[end*Lanes:], ld, u[i*Lanes:], ld, i, end-i, n-end)
		}
	}
	return guarded
}

// guardPivot returns the pivot to use in place of p, and 1 if it is a replacement.
func guardPivot(p, bound float64) (float64, int) {
	if p >= larger(bound, minPivot) {
		return p, 0
	}
	p = larger(bound, -Overshoot*p)
	return choose(p >= minPivot, p, 1), 1
}

// Upper sets dst to the factor U, with zeros below its diagonal. It is for width 1 only.
func (f *Cholesky) Upper(dst Matrix) {
	require(f.width == 1 && dst.Rows == f.n && dst.Cols == f.n)
	for start, end := 0, leading(f.n, blockRows); start < f.n; start, end = end, end+blockRows {
		for i := start; i < end; i++ {
			row, unit := dst.Row(i), f.block(end)[(i-start)*(blockRows+1):]
			clear(row[:i])
			row[i] = 1 / unit[0]
			for j := i + 1; j < end; j++ {
				row[j] = unit[j-i] * row[i]
			}
			copy(row[end:], f.u.Row(i)[end:])
		}
	}
}

package dense

// solveCols right-hand sides are solved at a time, so that a stage of them
// stays in the second-level cache.
const solveCols = 8 * panelCols

// Forward sets x = U⁻ᵀx, where x has f's width.
func (f *Cholesky) Forward(x []float64) {
	require(len(x) >= f.u.Cols)
	switch {
	case f.n == 0:
	case f.width == 1:
		forward(x, f.u.Data, f.u.Stride, f.blocks, f.n)
	default:
		forwardLanes(x, f.u.Data, f.u.Stride, f.n)
	}
}

// Backward sets x = U⁻¹x, where x has f's width.
func (f *Cholesky) Backward(x []float64) {
	require(len(x) >= f.u.Cols)
	switch {
	case f.n == 0:
	case f.width == 1:
		backward(x, f.u.Data, f.u.Stride, f.blocks, f.n)
	default:
		backwardLanes(x, f.u.Data, f.u.Stride, f.n)
	}
}

// ForwardMatrix sets B = U⁻ᵀB. B has n rows, and its columns have f's width:
// at width 8, k of them make B.Cols = 8k.
func (f *Cholesky) ForwardMatrix(b Matrix) {
	require(b.Rows == f.n && b.Cols&(f.width-1) == 0 && b.complete())
	switch {
	case f.n == 0 || b.Cols == 0:
	case f.width == 1 && f.Workers > 1 && float64(f.n)*float64(f.n)*float64(b.Cols) >= parallelFlops:
		f.forwardShares(b)
	case f.width == 1:
		f.forwardStrip(b)
	default:
		for i, end := 0, leading(f.n, laneBlockRows); i < f.n; i, end = end, end+laneBlockRows {
			solveLanes(b.Data, b.Stride, f.u.Data[i*Lanes:], f.u.Stride, i, end-i, b.Cols/Lanes)
		}
	}
}

func (f *Cholesky) forwardShares(b Matrix) {
	inStrips(b.Cols, solveCols, f.Workers, func(from, cols int) { f.forwardStrip(b.View(0, from, f.n, cols)) })
}

func (f *Cholesky) forwardStrip(b Matrix) {
	for j := 0; j < b.Cols; j += solveCols {
		f.forwardColumns(b.View(0, j, f.n, min(solveCols, b.Cols-j)))
	}
}

// forwardColumns does to B what Factor does to the columns right of a block.
func (f *Cholesky) forwardColumns(b Matrix) {
	n, u, top := f.n, &f.u, 0
	for i, end := 0, leading(n, blockRows); i < n; i, end = end, end+blockRows {
		if i-top >= stageRows {
			MulTransAddTo(b.View(i, 0, n-i, b.Cols), -1, u.View(top, i, i-top, n-i), b.View(top, 0, i-top, b.Cols))
			top = i
		}
		rows := b.Data[i*b.Stride:]
		if i > top {
			multiply(rows, b.Stride, u.Data[top*u.Stride+i:], 1, u.Stride, b.Data[top*b.Stride:], b.Stride, blockRows, b.Cols, i-top, -1)
		}
		solveBlock(rows, b.Stride, f.block(end), end-i, b.Cols)
	}
}

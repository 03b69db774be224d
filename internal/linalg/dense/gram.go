package dense

const (
	// Up to this many columns, C stays in the second-level cache. Passes over it
	// are then cheap, and a shallow panel leaves more of the first level to A.
	gramCols    = 384
	gramDepth   = panelDepth / 2
	panelFloats = gramDepth * panelCols
)

// Gram adds Aᵀ diag(d) A to the upper triangle of C. A nil d is the identity.
// It may write anything to the strictly lower triangle.
func Gram(c, a Matrix, d []float64) {
	if d == nil && a.Rows <= panelDepth && a.Rows*a.Cols <= unpackedFloats {
		gramUnpacked(c, a)
		return
	}
	var panel [panelFloats + Lanes]float64
	gram(c, 1, a, d, aligned(panel[:]))
}

// gramUnpacked adds AᵀA to the upper triangle of C, a band of rows at a time.
func gramUnpacked(c, a Matrix) {
	n := a.Cols
	require(c.Rows == n && c.Cols == n && c.complete() && a.complete())
	for i := 0; i < n && a.Rows > 0; i += blockRows {
		multiply(c.Data[i*(c.Stride+1):], c.Stride, a.Data[i:], 1, a.Stride, a.Data[i:], a.Stride, min(blockRows, n-i), n-i, a.Rows, 1)
	}
}

func gram(c Matrix, alpha float64, a Matrix, d, panel []float64) {
	n := a.Cols
	require(c.Rows == n && c.Cols == n && c.complete() && a.complete() && (d == nil || len(d) >= a.Rows))
	if n == 0 || a.Rows == 0 {
		return
	}
	if n > gramCols {
		h := roundUp(n/2, panelCols)
		left, right := a.View(0, 0, a.Rows, h), a.View(0, h, a.Rows, n-h)
		gram(c.View(0, 0, h, h), alpha, left, d, panel)
		packedProduct(c.View(0, h, h, n-h), alpha, operand{a.Data, 1, a.Stride}, d, right)
		gram(c.View(h, h, n-h, n-h), alpha, right, d, panel)
		return
	}
	depth := evenly(a.Rows, gramDepth)
	for p := 0; p < a.Rows; p += depth {
		k, slab := min(depth, a.Rows-p), a.Data[p*a.Stride:]
		for j, end := 0, leading(n, panelCols); j < n; j, end = end, end+panelCols {
			packWeighted(panel, &a, d, p, j, k, end-j)

			// The panel narrows by a vector at each step down the diagonal.
			top := 0
			for left, bottom := j, j+leading(end-j, Lanes); left < end; left, bottom = bottom, bottom+Lanes {
				multiply(c.Data[top*c.Stride+left:], c.Stride, slab[top:], 1, a.Stride, panel[left-j:], panelCols, bottom-top, end-left, k, alpha)
				top = bottom
			}
		}
	}
}

// gramShared is gram for an interleaved C and d. Weighting a column of A gives
// eight, and the rest is an ordinary product.
func gramShared(c, a Matrix, d, panel []float64) {
	const cols = panelCols / Lanes
	depth := evenly(a.Rows, gramDepth)
	for p := 0; p < a.Rows; p += depth {
		k, slab := min(depth, a.Rows-p), a.Data[p*a.Stride:]
		for j, end := 0, leading(a.Cols, cols); j < a.Cols; j, end = end, end+cols {
			packLanes(panel, slab[j:], a.Stride, d[p*Lanes:], k, end-j)
			multiply(c.Data[j*Lanes:], c.Stride, slab, 1, a.Stride, panel, panelCols, end, (end-j)*Lanes, k, 1)
		}
	}
}

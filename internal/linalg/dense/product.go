package dense

const (
	// A packed panel of panelDepth×panelCols floats stays in the first-level
	// cache while a band of bandRows×panelDepth streams past it from the second.
	panelDepth = 128
	bandRows   = 256

	// A right operand this small stays in the second-level cache as it lies.
	unpackedFloats = 16 << 10

	// Packing pays only if this many rows read the panel.
	packedRows = 32
)

// An operand is a matrix read in either orientation: entry (i, p) is at
// data[i*down+p*across]. The kernel broadcasts each entry, so both are as fast.
type operand struct {
	data         []float64
	down, across int
}

func (a operand) from(i, p int) []float64 { return a.data[i*a.down+p*a.across:] }

// MulAddTo adds alpha A B to C.
func MulAddTo(c Matrix, alpha float64, a, b Matrix) {
	require(a.Rows == c.Rows && a.Cols == b.Rows && a.complete())
	product(&c, alpha, operand{a.Data, a.Stride, 1}, &b)
}

// MulTransAddTo adds alpha Aᵀ B to C.
func MulTransAddTo(c Matrix, alpha float64, a, b Matrix) {
	require(a.Cols == c.Rows && a.Rows == b.Rows && a.complete())
	product(&c, alpha, operand{a.Data, 1, a.Stride}, &b)
}

func product(c *Matrix, alpha float64, a operand, b *Matrix) {
	require(b.Cols == c.Cols && b.complete() && c.complete())
	m, n, k := c.Rows, c.Cols, b.Rows
	switch {
	case m == 0 || n == 0 || k == 0:
	case k*n <= unpackedFloats || m < packedRows:
		for p := 0; p < k; p += panelDepth {
			multiply(c.Data, c.Stride, a.from(0, p), a.down, a.across, b.Data[p*b.Stride:], b.Stride, m, n, min(panelDepth, k-p), alpha)
		}
	default:
		packedProduct(*c, alpha, a, nil, *b)
	}
}

// packedProduct adds alpha A diag(d) B to C, blocked for the caches.
func packedProduct(c Matrix, alpha float64, a operand, d []float64, b Matrix) {
	var storage [panelDepth*panelCols + Lanes]float64
	panel := aligned(storage[:])
	depth, band := evenly(b.Rows, panelDepth), roundUp(evenly(c.Rows, bandRows), blockRows)
	for p := 0; p < b.Rows; p += depth {
		k := min(depth, b.Rows-p)
		for i := 0; i < c.Rows; i += band {
			for j := 0; j < c.Cols; j += panelCols {
				m, n := min(band, c.Rows-i), min(panelCols, c.Cols-j)
				packWeighted(panel, &b, d, p, j, k, n)
				multiply(c.Data[i*c.Stride+j:], c.Stride, a.from(i, p), a.down, a.across, panel, panelCols, m, n, k, alpha)
			}
		}
	}
}

var unitWeight = []float64{1}

// packWeighted packs the k×n block of diag(d) B that starts at (p, j).
func packWeighted(panel []float64, b *Matrix, d []float64, p, j, k, n int) {
	weights, step := unitWeight, 0
	if d != nil {
		weights, step = d[p:], 1
	}
	pack(panel, b.Data[p*b.Stride+j:], b.Stride, weights, step, k, n)
}

// evenly returns the size of the fewest equal pieces of n > 0 that are at most limit.
func evenly(n, limit int) int {
	if n <= limit {
		return n
	}
	pieces := (n + limit - 1) / limit
	return (n + pieces - 1) / pieces
}

package dense

// Cholesky is the factorisation UᵀU of one symmetric matrix, or of eight
// interleaved ones. Reset it, Load it, add any further terms, then Factor it.
// The solves only read it, so goroutines may share one.
//
// Every solve is a substitution, never a product with an inverted block, so it
// is backward stable whatever the condition of the matrix.
type Cholesky struct {
	// Workers bounds the goroutines that share a large matrix of width 1. No result depends on it.
	Workers int

	n, width int

	// u holds the matrix and then U, on and above the diagonal. Rows are
	// eliminated in blocks, of which only the first is ragged.
	//
	// At width 1 the diagonal blocks of U are in blocks instead, each as
	// D^½ V: the unit triangle V, with D^-½ on its diagonal. That takes roots
	// and scalings off the chain from one unknown to the next.
	// At width 8 the diagonal of u holds the reciprocals of U's.
	u      Matrix
	blocks []float64

	storage  []float64 // under u
	bounds   []float64 // on the pivots, at width 1
	panel    []float64
	diagonal []int32 // the elements of u.Data on the diagonal
}

const blockFloats = blockRows * blockRows

// Reset sizes f for n×n matrices of the given width, reusing its storage.
// The contents are unspecified.
func (f *Cholesky) Reset(n, width int) {
	require(n >= 0 && validWidth(width))
	f.n, f.width = n, width

	// An odd number of cache lines a row spreads a column over every cache set.
	stride, indent := (n|1)*Lanes, 0
	if width == 1 {
		padded := roundUp(n, blockRows)
		stride, indent = padded|Lanes, padded-n // so that the full blocks are aligned
		f.blocks = Resize(f.blocks, padded*blockRows)
		f.bounds = Resize(f.bounds, n)
	}
	if n > gramDepth {
		f.panelOf(panelFloats) // now, so that no later call has to allocate
	}
	f.storage = Resize(f.storage, n*stride)
	f.u = Matrix{Rows: n, Cols: n * width, Stride: stride, Data: f.storage[indent:]}

	if cap(f.diagonal) < n {
		f.diagonal = make([]int32, n)
	}
	f.diagonal = f.diagonal[:n]
	for i := range f.diagonal {
		f.diagonal[i] = int32(i * (stride/width + 1))
	}
}

// panelOf returns scratch space, which a tiny problem should not pay for in full.
func (f *Cholesky) panelOf(floats int) []float64 {
	f.panel = Resize(f.panel, floats)
	return f.panel
}

// Load sets the matrix, in every lane, to the upper triangle of a. If a.Data is
// nil, it sets it to zero.
func (f *Cholesky) Load(a Matrix) {
	n, u := f.n, &f.u
	if a.Data == nil || n == 0 {
		for i := range n {
			clear(u.Data[i*u.Stride:][i*f.width : u.Cols])
		}
		return
	}
	require(a.Rows == n && a.Cols == n && a.complete())
	if f.width == Lanes {
		spreadUpper(u.Data, u.Stride, a.Data, a.Stride, n)
		return
	}
	for i, end := 0, leading(n, blockRows); i < n; i, end = end, end+blockRows {
		copyRows(u.Data[i*(u.Stride+1):], u.Stride, a.Data[i*(a.Stride+1):], a.Stride, end-i, n-i)
	}
}

// LoadPart is Load for the rows and columns of a that an increasing index lists. It is for width 1 only.
func (f *Cholesky) LoadPart(a Matrix, index []int32) {
	require(f.width == 1 && len(index) == f.n)
	for k, i := range index {
		from, rest := a.Row(int(i)), index[k:]
		to := f.u.Data[k*(f.u.Stride+1):][:len(rest)]
		for l, j := range rest {
			to[l] = from[j]
		}
	}
}

// Scale multiplies the matrix by alpha.
func (f *Cholesky) Scale(alpha float64) {
	factor := Splat(alpha)
	for i := range f.n {
		row := f.u.Row(i)[i*f.width:]
		Scale(row, &factor, row)
	}
}

// Unfactored returns the matrix in f's storage. What lies below its diagonal means nothing.
func (f *Cholesky) Unfactored() Matrix { return f.u }

// AddDiagonal adds diag(d), where d has f's width.
func (f *Cholesky) AddDiagonal(d []float64) {
	ScatterAdd(f.u.Data, d, f.diagonal, 1, f.width)
}

// Lift multiplies the diagonal by 1 + share. A share above the rounding error
// makes a semidefinite matrix definite, and keeps the errors of its factor small.
func (f *Cholesky) Lift(share float64) {
	if u := f.u.Data; f.width == 1 {
		for _, at := range f.diagonal {
			u[at] += share * u[at]
		}
		return
	}
	lift := f.panelOf(f.n * f.width)
	Gather(lift, f.u.Data, f.diagonal, share, f.width)
	f.AddDiagonal(lift)
}

// AddGram adds Aᵀ diag(d) A. The lanes share A, and d has f's width. At width 1
// a nil d is the identity.
func (f *Cholesky) AddGram(a Matrix, d []float64) {
	switch {
	case a.Rows == 0 || f.n == 0:
	case f.width == 1:
		gramShares(f.u, 1, a, d, f.panelOf(min(a.Rows, gramDepth)*panelCols), f.Workers)
	default:
		require(a.Cols == f.n && a.complete() && len(d) >= a.Rows*Lanes)
		gramShared(f.u, a, d, f.panelOf(min(a.Rows, gramDepth)*panelCols))
	}
}

// AddGramLanes adds AᵀA, where A is k×n, row-major and interleaved. It is for width 8 only.
func (f *Cholesky) AddGramLanes(a []float64, k int) {
	n, u := f.n, &f.u
	require(f.width == Lanes && k >= 0 && len(a) >= k*n*Lanes)
	if k == 0 {
		return
	}
	for i, end := 0, leading(n, laneBlockRows); i < n; i, end = end, end+laneBlockRows {
		gramLanes(u.Data[i*(u.Stride+Lanes):], u.Stride, a[i*Lanes:], n*Lanes, k, end-i, n-i)
	}
}

package dense

// MaxTableOrder is the largest matrix that a GramTable holds. Above it a table
// falls out of the first-level cache, and AddGram is as fast.
const MaxTableOrder = 16

// GramTable forms B + Aᵀ diag(d) A in lanes that share A and B. It lists every
// product a_ki·a_kj once, which leaves one matrix-vector product for each d.
type GramTable struct {
	products Matrix    // one row for each entry of the upper triangle
	base     []float64 // those entries of B, in every lane
	index    []int32   // the entry that belongs in each element of a factor's storage
}

// Build fills the table. If b.Data is nil, B is zero.
func (t *GramTable) Build(b, a Matrix) {
	n := a.Cols
	require(n <= MaxTableOrder)
	t.products.Resize(n*(n+1)/2, a.Rows)
	t.base, t.index = Resize(t.base, t.products.Rows*Lanes), t.index[:0]
	entry := 0
	for i := range n {
		for j := range n | 1 {
			t.index = append(t.index, int32(min(entry, t.products.Rows-1)))
			if j < i || j == n {
				continue
			}
			for k := range a.Rows {
				t.products.Row(entry)[k] = a.Row(k)[i] * a.Row(k)[j]
			}
			*lane(t.base, entry*Lanes) = Scalar{}
			if b.Data != nil {
				*lane(t.base, entry*Lanes) = Splat(b.Row(i)[j])
			}
			entry++
		}
	}
}

// LoadTable sets a matrix of width 8 to the table's B + Aᵀ diag(d) A.
func (f *Cholesky) LoadTable(t *GramTable, d []float64) {
	require(f.width == Lanes && len(t.index) == f.n*(f.n|1))
	// Formed at the end of the storage, each entry moves forward to its place before it is overwritten.
	packed := f.u.Data[len(t.index)*Lanes-len(t.base):]
	copy(packed, t.base)
	MulVec(packed, t.products, d, Lanes)
	Gather(f.u.Data, packed, t.index, 1, Lanes)
}

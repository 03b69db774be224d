package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// laneOrder is the largest dense factor that runs in lanes. Beyond it one
	// problem fills the vector registers alone, and eight overflow the cache.
	laneOrder = 80
	// laneFlops is the same limit for a sparse factor.
	laneFlops = 2e6
	// interleavedFlops is the limit for full matrices that differ between
	// samples, which lanes treat as sparse.
	interleavedFlops = 1e5
)

// SuitsLanes reports whether problems that share m are faster eight at a time.
func (m *Matrices) SuitsLanes() bool {
	switch m.formulation {
	case augmented:
		return m.analysis.Flops() <= laneFlops
	case iterative:
		return false
	case normal, nullSpace:
		return m.M <= laneOrder
	case factored:
		return max(m.N, m.M) <= laneOrder
	default:
		return max(m.N, m.Equalities) <= laneOrder
	}
}

// Share makes m the matrices of eight problems that all have those of single.
func (m *Matrices) Share(single *Matrices) {
	m.N, m.M, m.Equalities, m.Width = single.N, single.M, single.Equalities, dense.Lanes
	m.Scale, m.Curvature = widen(m.Scale, single.Scale), single.Curvature
	m.diagonal, m.q, m.c = widen(m.diagonal, single.diagonal), single.q, single.c
	m.formulation, m.work = single.formulation, single.work
	m.columns, m.gram, m.lower, m.analysis = single.columns, single.gram, single.lower, single.analysis
	m.Definite = single.Definite
	m.Doubt, m.EmptyRows, m.tabulated = single.Doubt, single.EmptyRows, false
	switch {
	case m.formulation == normal && m.M <= dense.MaxTableOrder:
		m.tabulate(dense.Matrix{}, m.columns)
	case m.formulation == condensed && m.N <= dense.MaxTableOrder:
		m.tabulate(m.fullCoupling(), m.inequalities())
	case m.formulation == factored:
		m.factor = &m.spareFactor
		m.factor.Reset(m.N, m.Width)
		m.factor.Load(m.q.full)
		m.factor.AddDiagonal(m.diagonal)
		m.factor.Factor(pivotGuard)
	}
}

func (m *Matrices) tabulate(b, a dense.Matrix) {
	m.table.Build(b, a)
	m.tabulated = true
}

// loadGram sets f to B + Aᵀ diag(d) A, where A and B are those of the table if there is one.
func (m *Matrices) loadGram(f *dense.Cholesky, b, a dense.Matrix, d []float64) {
	if m.tabulated {
		f.LoadTable(&m.table, d)
		return
	}
	f.Load(b)
	f.AddGram(a, d)
}

// Interleave makes m the matrices of eight problems that each have their own
// pair. It reports false if those differ in pattern, or are faster one by one.
func (m *Matrices) Interleave(ctx context.Context, pairs *[dense.Lanes]*Matrices, analyses *Analyses) (bool, error) {
	first := pairs[0]
	var qs, cs [dense.Lanes][]float64
	for lane, pair := range pairs {
		if len(pair.implicit) > 0 || !pair.q.storedLike(first.q) || !pair.c.storedLike(first.c) {
			return false, nil
		}
		qs[lane], cs[lane] = pair.q.values(), pair.c.values()
	}
	m.N, m.M, m.Equalities, m.Width = first.N, first.M, first.Equalities, dense.Lanes
	m.q, m.c, m.formulation = &m.spareQ, &m.spareC, augmented
	m.q.indexValues(first.q, true)
	m.c.indexValues(first.c, false)
	if err := m.prepareAugmented(ctx, analyses); err != nil || !m.SuitsLanes() {
		return false, err
	}

	for _, a := range [...]*compressed{&m.q.byRow, &m.c.byRow, &m.c.byColumn, &m.lower} {
		fromQ := len(a.Index)
		if a != &m.q.byRow {
			fromQ -= m.c.stored()
		}
		m.offsets = append(m.offsets[:0], a.values...)
		a.values = dense.Resize(a.values, len(a.Index)*dense.Lanes)
		interleave(a.values, m.offsets[:fromQ], &qs)
		interleave(a.values[fromQ*dense.Lanes:], m.offsets[fromQ:], &cs)
	}
	m.Scale, m.diagonal = dense.Resize(m.Scale, len(first.Scale)*dense.Lanes), dense.Resize(m.diagonal, m.N*dense.Lanes)
	for lane, pair := range pairs {
		m.Curvature[lane], m.Doubt[lane] = pair.Curvature[0], pair.Doubt[0]
		qs[lane], cs[lane] = pair.diagonal, pair.Scale
	}
	dense.Interleave(m.diagonal, qs[:], 0)
	dense.Interleave(m.Scale, cs[:], 0)
	return true, nil
}

// MayInterleave reports whether pairs of the sizes of q and c are worth offering to Interleave.
func MayInterleave(q *Hessian, c *Constraints) bool {
	if !q.coupling.isFull && !c.isFull {
		return true
	}
	large, small := float64(max(c.rows, c.cols)), float64(min(c.rows, c.cols))
	if q.coupling.isFull {
		large, small = float64(c.rows), float64(c.cols)
	}
	return small*small*(large+small/3) <= interleavedFlops
}

func (o *operand) storedLike(other *operand) bool {
	return o == other || o.isFull == other.isFull && (o.isFull || samePattern(&o.byRow.Pattern, &other.byRow.Pattern))
}

func (o *operand) values() []float64 {
	if o.isFull {
		return o.full.Data
	}
	return o.byRow.values
}

// indexValues gives o the pattern of a's storage, and for values their offsets in a.values().
func (o *operand) indexValues(a *operand, skipDiagonal bool) {
	o.entries.reset(a.stored())
	for i := range a.rows {
		if !a.isFull {
			for k := a.byRow.Start[i]; k < a.byRow.Start[i+1]; k++ {
				o.entries.add(i, int(a.byRow.Index[k]), float64(k))
			}
			continue
		}
		for j := range a.cols {
			if i != j || !skipDiagonal {
				o.entries.add(i, j, float64(i*a.full.Stride+j))
			}
		}
	}
	o.compressEntries(a.rows, a.cols)
}

func interleave(dst, offsets []float64, sources *[dense.Lanes][]float64) {
	for k, offset := range offsets {
		wide := (*dense.Scalar)(dst[k*dense.Lanes:])
		for lane := range wide {
			wide[lane] = sources[lane][int(offset)]
		}
	}
}

// widen returns v repeated in every lane, reusing dst.
func widen(dst, v []float64) []float64 {
	dst = dense.Resize(dst, len(v)*dense.Lanes)
	broadcast(dst, v, dense.Lanes)
	return dst
}

// broadcast copies v into every lane of dst, which has the given width.
func broadcast(dst, v []float64, width int) {
	if width == 1 {
		copy(dst, v)
		return
	}
	for i, value := range v {
		*(*dense.Scalar)(dst[i*dense.Lanes:]) = dense.Splat(value)
	}
}

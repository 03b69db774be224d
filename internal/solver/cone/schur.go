package cone

import (
	"cmp"
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// Each column of a semidefinite cone's F is a matrix Fₚ, and with M = TᵀT the Schur
// complement has the entries ⟨Fₚ, MF_qM⟩. There are three ways to them: the Gram
// matrix of all TFₚTᵀ; forming MFₚM, and reading it where F_q has entries; or
// a sum over pairs of entries. Fujisawa, Kojima and Nakata choose among such ways for each column, the fullest first.

// The time of an operation, in those of a matrix product.
const (
	lookupEffort = 100 // to read an entry through an index, and use it
	pairEffort   = 150 // for a pair of entries
	passEffort   = 30  // for each entry of a matrix that is cleared, written and packed
	callEffort   = 4e3 // for the calls that form one matrix
)

// maxImages bounds the entries of all TFₚTᵀ, at 256 MiB.
const maxImages = 1 << 25

// schur is the columns of F, as matrices.
type schur struct {
	columns []column // the fullest first
	entries []entry  // of all columns, in that order
	touched []int32  // likewise
	place   []int32  // scratch: of each index among a column's touched

	byGram bool
	images dense.Matrix // TFₚTᵀ packed, in rows
	byRow  dense.Matrix // and transposed
}

// column is one Fₚ. It is zero outside its touched rows and columns.
type column struct {
	index            int
	entries, touched span
	formed           bool // whether MFₚM is
}

type span struct{ from, to int }

func (s span) count() int { return s.to - s.from }

// entry stands for value·(eᵢeⱼᵀ + eⱼeᵢᵀ). The indices are also given as places among its column's touched.
type entry struct {
	i, j, placeI, placeJ int32
	value                float64
}

// Bind implements [Condenser].
func (c *Semidefinite) Bind(f *Columns) {
	order := len(c.lambda)
	c.columns, c.entries, c.touched = c.columns[:0], slices.Grow(c.entries[:0], len(f.Row)), c.touched[:0]
	c.place = slices.Grow(c.place[:0], order)[:order]
	clear(c.place)
	for p := range f.Count() {
		c.columns = append(c.columns, column{index: p, entries: span{int(f.Start[p]), int(f.Start[p+1])}})
	}
	slices.SortStableFunc(c.columns, func(a, b column) int { return cmp.Compare(b.entries.count(), a.entries.count()) })
	for p := range c.columns {
		c.list(&c.columns[p], f)
	}
	c.plan(float64(order))
}

// list appends the entries of a column, whose span is still that in f.
func (s *schur) list(col *column, f *Columns) {
	source := col.entries
	col.entries.from, col.touched.from = len(s.entries), len(s.touched)
	touch := func(i int32) int32 {
		if s.place[i] == 0 {
			s.touched = append(s.touched, i)
			s.place[i] = int32(len(s.touched) - col.touched.from)
		}
		return s.place[i] - 1
	}
	for k := source.from; k < source.to; k++ {
		i := int32((math.Sqrt(8*float64(f.Row[k])+1) - 1) / 2)
		j, value := f.Row[k]-i*(i+1)/2, f.Value[k]/math.Sqrt2
		if i == j {
			value = f.Value[k] / 2
		}
		s.entries = append(s.entries, entry{i, j, touch(i), touch(j), value})
	}
	col.entries.to, col.touched.to = len(s.entries), len(s.touched)
	for _, i := range s.touched[col.touched.from:] {
		s.place[i] = 0
	}
}

// plan picks the quickest ways. The Gram matrix is the most accurate, so it may take somewhat longer.
func (s *schur) plan(order float64) {
	const preference = 2
	count, rows := float64(len(s.columns)), order*(order+1)/2
	gram, apart := count*count*rows, 0.0
	for p := range s.columns {
		col := &s.columns[p]
		touched, later := float64(col.touched.count()), float64(len(s.entries)-col.entries.from)
		forming := callEffort + 2*order*touched*(order+touched) + passEffort*order*order/2
		pairs := pairEffort * float64(col.entries.count()) * later
		col.formed = forming+lookupEffort*later < pairs
		gram, apart = gram+forming+passEffort*rows, apart+min(pairs, forming+lookupEffort*later)
	}
	s.byGram = gram < preference*apart && count*rows <= maxImages
}

// Condense implements [Condenser].
func (c *Semidefinite) Condense(h dense.Matrix) {
	if c.byGram {
		dense.Gram(h, c.Scaled(), nil)
		return
	}
	m := c.d
	product(m, c.scaling.transposed, c.scaling.matrix)
	for p := range c.columns {
		col := &c.columns[p]
		if col.formed {
			c.form(col, m)
		}
		own := c.entries[col.entries.from:col.entries.to]
		for _, other := range c.columns[p:] {
			var sum float64
			if theirs := c.entries[other.entries.from:other.entries.to]; col.formed {
				sum = readAt(c.a, theirs)
			} else {
				sum = sumOverPairs(m, own, theirs)
			}
			h.Data[min(col.index, other.index)*h.Stride+max(col.index, other.index)] += sum
		}
	}
}

// Scaled implements [Condenser].
func (c *Semidefinite) Scaled() dense.Matrix {
	order := len(c.lambda)
	c.images.Resize(len(c.columns), order*(order+1)/2)
	for p := range c.columns {
		c.form(&c.columns[p], c.scaling.transposed)
		packLower(c.images.Row(c.columns[p].index), c.a)
	}
	c.byRow.Resize(c.images.Cols, c.images.Rows)
	dense.Transpose(c.byRow, c.images)
	return c.byRow
}

// form sets the lower triangle of c.a to RᵀFₚR, from the rows of R that the column touches.
func (c *Semidefinite) form(col *column, r dense.Matrix) {
	count, order := col.touched.count(), r.Cols
	rows, mixed, entries := c.b.View(0, 0, count, order), c.c.View(0, 0, count, order), c.entries[col.entries.from:col.entries.to]
	for k, i := range c.touched[col.touched.from:col.touched.to] {
		copy(rows.Row(k), r.Row(int(i)))
	}
	core := c.a.View(0, 0, count, count)
	clearMatrix(core)
	for _, e := range entries {
		core.Data[int(e.placeI)*core.Stride+int(e.placeJ)] += e.value
		core.Data[int(e.placeJ)*core.Stride+int(e.placeI)] += e.value
	}
	product(mixed, core, rows)
	clearMatrix(c.a)
	for from := 0; from < order; from += strip {
		to := min(from+strip, order)
		dense.MulTransAddTo(c.a.View(from, 0, to-from, to), 1, rows.View(0, from, count, to-from), mixed.View(0, 0, count, to))
	}
}

// readAt returns the inner product of a symmetric matrix with some entries.
func readAt(a dense.Matrix, entries []entry) (sum float64) {
	for _, e := range entries {
		sum += e.value * a.Data[int(e.i)*a.Stride+int(e.j)]
	}
	return 2 * sum
}

// sumOverPairs returns ⟨Fₚ, MF_qM⟩ from the entries of both.
func sumOverPairs(m dense.Matrix, own, theirs []entry) (sum float64) {
	for _, e := range own {
		first, second, part := m.Data[int(e.i)*m.Stride:], m.Data[int(e.j)*m.Stride:], 0.0
		for _, f := range theirs {
			part += f.value * (first[f.i]*second[f.j] + first[f.j]*second[f.i])
		}
		sum += e.value * part
	}
	return 2 * sum
}

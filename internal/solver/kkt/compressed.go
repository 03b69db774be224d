package kkt

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/sparse"
)

// compressed is a sparse matrix by rows.
type compressed struct {
	sparse.Pattern
	values []float64
}

// triplets lists entries in any order. Entries at one position add up.
type triplets struct {
	i, j   []int32
	values []float64
}

// reset empties t, and makes room for the entries that are expected.
func (t *triplets) reset(expected int) {
	t.i, t.j, t.values = resize(t.i, expected)[:0], resize(t.j, expected)[:0], resize(t.values, expected)[:0]
}

func (t *triplets) add(i, j int, v float64) {
	t.i, t.j, t.values = append(t.i, int32(i)), append(t.j, int32(j)), append(t.values, v)
}

// compress stores the rows×cols matrix t in byRow and its transpose in byColumn.
// Each transposition is a bucket sort, so two leave every row in order.
func (t *triplets) compress(byRow, byColumn *compressed, rows, cols int) {
	byColumn.allot(cols, rows, t.j)
	for k, j := range t.j {
		byColumn.place(j, t.i[k], t.values[k])
	}
	byRow.transpose(byColumn)
	byRow.mergeDuplicates()
	byColumn.transpose(byRow)
}

// allot makes room for one entry for each mention of a row in rowOf. Until
// place has filled row i, Start[i+1] is that row's next free slot.
func (c *compressed) allot(rows, cols int, rowOf []int32) {
	c.Rows, c.Cols = rows, cols
	c.Start, c.Index, c.values = resize(c.Start, rows+2), resize(c.Index, len(rowOf)), resize(c.values, len(rowOf))
	clear(c.Start)
	for _, i := range rowOf {
		c.Start[i+2]++
	}
	for i := range rows {
		c.Start[i+2] += c.Start[i+1]
	}
	c.Start = c.Start[:rows+1]
}

func (c *compressed) place(i, j int32, v float64) {
	slot := c.Start[i+1]
	c.Index[slot], c.values[slot] = j, v
	c.Start[i+1]++
}

func (c *compressed) transpose(a *compressed) {
	c.allot(a.Cols, a.Rows, a.Index)
	for i := range a.Rows {
		index, values := a.row(i)
		for k, j := range index {
			c.place(j, int32(i), values[k])
		}
	}
}

func (c *compressed) mergeDuplicates() {
	var kept, from int32
	for i := range c.Rows {
		for k := from; k < c.Start[i+1]; k++ {
			if k > from && c.Index[k] == c.Index[kept-1] {
				c.values[kept-1] += c.values[k]
				continue
			}
			c.Index[kept], c.values[kept] = c.Index[k], c.values[k]
			kept++
		}
		from, c.Start[i+1] = c.Start[i+1], kept
	}
	c.Index, c.values = c.Index[:kept], c.values[:kept]
}

func (c *compressed) row(i int) (index []int32, values []float64) {
	from, to := c.Start[i], c.Start[i+1]
	return c.Index[from:to], c.values[from:to]
}

// begin empties c, and makes room for appendRow to build a square matrix of at most so many entries.
func (c *compressed) begin(cols, entries int) {
	c.Rows, c.Cols = 0, cols
	c.Start, c.Index, c.values = resize(c.Start, cols+1)[:1], resize(c.Index, entries)[:0], resize(c.values, entries)[:0]
	c.Start[0] = 0
}

func (c *compressed) appendRow(index []int32, values []float64) {
	c.Index, c.values = append(c.Index, index...), append(c.values, values...)
	c.Start = append(c.Start, int32(len(c.Index)))
	c.Rows++
}

// appendLower appends the rows of the strictly lower triangle of a.
func (c *compressed) appendLower(a *compressed) {
	for i := range a.Rows {
		index, values := a.row(i)
		count, _ := slices.BinarySearch(index, int32(i))
		c.appendRow(index[:count], values[:count])
	}
}

func samePattern(a, b *sparse.Pattern) bool {
	return a.Cols == b.Cols && slices.Equal(a.Start, b.Start) && slices.Equal(a.Index, b.Index)
}

// resize returns s with length n and unspecified contents, reusing its storage.
func resize[E int32 | float64](s []E, n int) []E {
	return slices.Grow(s[:0], n)[:n]
}

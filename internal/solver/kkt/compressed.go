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

// appendAll appends the rows of a.
func (c *compressed) appendAll(a *compressed) {
	before := int32(len(c.Index))
	for _, end := range a.Start[1:] {
		c.Start = append(c.Start, before+end)
	}
	c.Index, c.values = append(c.Index, a.Index...), append(c.values, a.values...)
	c.Rows += a.Rows
}

// appendLower appends the rows of the strictly lower triangle of a.
func (c *compressed) appendLower(a *compressed) {
	if len(a.Index) == 0 {
		c.appendAll(a)
		return
	}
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

package kkt

import (
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Constraints is a checked copy of C: the rows of A, then those of G.
type Constraints struct {
	operand
	equalities int
	implicit   []implicitRows
}

// Load copies a and g, which are absent or have n columns.
func (c *Constraints) Load(a, g mat.Matrix, n int) error {
	c.equalities, c.implicit, c.needsTranspose = problem.Rows(a), c.implicit[:0], true
	if problem.FormOf(a).Operator || problem.FormOf(g).Operator || !c.readFull(n, a, g) {
		c.entries.reset(problem.Stored(a) + problem.Stored(g))
		if err := problem.First(c.list("A", a, 0), c.list("G", g, c.equalities)); err != nil {
			return err
		}
		c.compressEntries(c.equalities+problem.Rows(g), n)
	}
	if !c.isFinite() {
		return problem.First(problem.CheckMatrix("A", a), problem.CheckMatrix("G", g))
	}
	return nil
}

// list adds the entries of a block that starts at the given row, or keeps its products.
func (c *Constraints) list(name string, block mat.Matrix, first int) error {
	form := problem.FormOf(block)
	if form.Pattern != nil && !form.Operator {
		i, j, values := form.Pattern.Entries()
		c.entries.addAll(first, i, j, values)
		return nil
	}
	if !form.Operator {
		problem.EachEntry(block, func(i, j int, v float64) { c.entries.add(first+i, j, v) })
		return nil
	}
	rows := implicitRows{first: first, rows: form.Rows}
	rows.mul, rows.mulTrans = block.(problem.Operator).Products()
	c.implicit = append(c.implicit, rows)
	return rows.check(name, form.Cols)
}

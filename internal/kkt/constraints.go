package kkt

import (
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/qp"
)

// Constraints is a checked copy of C: the rows of A, then those of G.
type Constraints struct {
	operand
	equalities int
}

// Load copies a and g, which are absent or have n columns.
func (c *Constraints) Load(a, g mat.Matrix, n int) error {
	c.equalities = qp.Rows(a)
	if !c.readFull(n, a, g) {
		c.entries.reset()
		qp.EachEntry(a, c.entries.add)
		qp.EachEntry(g, func(i, j int, v float64) { c.entries.add(c.equalities+i, j, v) })
		c.compressEntries(c.rows, n)
	}
	if !c.isFinite() {
		return qp.First(qp.CheckMatrix("A", a), qp.CheckMatrix("G", g))
	}
	return nil
}

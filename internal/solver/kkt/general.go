package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/linalg/sparse"
)

// What follows serves a solver whose Θ has blocks, and which therefore forms its own systems.

// Each visits the stored entries of Q: both triangles, and the whole diagonal.
func (h *Hessian) Each(visit func(i, j int, v float64)) {
	for j, q := range h.diagonal {
		visit(j, j, q)
	}
	h.coupling.each(visit)
}

// Doubt is that of [Matrices].
func (h *Hessian) Doubt() float64 { return h.doubt }

// Each visits the stored entries of C, row by row.
func (c *Constraints) Each(visit func(i, j int, v float64)) { c.each(visit) }

// Operand is a matrix that is listed by entries, and kept in the form that multiplies fastest.
type Operand struct {
	listed, spare operand
	*operand
}

// Begin empties the list.
func (o *Operand) Begin() { o.listed.entries.reset(0) }

// Add lists an entry.
func (o *Operand) Add(i, j int, v float64) { o.listed.entries.add(i, j, v) }

// End makes o the listed matrix.
func (o *Operand) End(rows, cols int) {
	o.listed.needsTranspose, o.operand = true, &o.listed
	if o.compressEntries(rows, cols); float64(o.stored()) > sparseShare*float64(rows)*float64(cols) {
		o.operand = o.asFull(&o.spare)
	}
}

// Entries returns the number of positions listed.
func (o *Operand) Entries() int { return o.listed.stored() }

// Row returns the listed entries of a row, in order.
func (o *Operand) Row(i int) (columns []int32, values []float64) { return o.listed.byRow.row(i) }

// Column returns the listed entries of a column, in order.
func (o *Operand) Column(j int) (rows []int32, values []float64) { return o.listed.byColumn.row(j) }

// Mul sets y = Mx.
func (o *Operand) Mul(y, x []float64) {
	clear(y)
	o.mul(y, x, 1)
}

// AddMulTrans adds Mᵀx to y.
func (o *Operand) AddMulTrans(y, x []float64) { o.mulTrans(y, x, 1) }

// AddMulAbs adds |M||x| to y, or |M|ᵀ|x| if transposed. It overwrites the spare vector, and may grow it.
func (o *Operand) AddMulAbs(y, x []float64, transposed bool, spare *[]float64) {
	*spare = dense.Resize(*spare, len(x)+len(o.listed.byRow.values))
	o.mulAbs(y, x, *spare, 1, transposed)
}

// Assembly is a sparse quasi-definite matrix that is summed from entries, and its factor.
type Assembly struct {
	// Diagonal is signed: its first entries are positive, and the rest negative.
	Diagonal []float64

	entries      triplets
	lower, upper compressed
	positive     int
	analysis     *sparse.Analysis
	ldl          reusedLDL
}

// Begin empties the matrix, and gives it an order and a number of positive pivots.
func (a *Assembly) Begin(order, positive int) {
	a.Diagonal, a.positive = dense.Resize(a.Diagonal, order), positive
	a.entries.reset(0)
}

// Add adds to an entry off the diagonal, and to its mirror image.
func (a *Assembly) Add(i, j int, v float64) { a.entries.add(max(i, j), min(i, j), v) }

// Count returns the number of calls of Add so far.
func (a *Assembly) Count() int { return len(a.entries.values) }

// Rewind forgets all but the first calls of Add. Those that follow must repeat the positions of the forgotten ones.
func (a *Assembly) Rewind(count int) { a.entries.values = a.entries.values[:count] }

// Analyse orders the pattern, and returns the effort of an iteration in operations of a dense product.
func (a *Assembly) Analyse(ctx context.Context, analyses *Analyses) (work float64, err error) {
	a.entries.compress(&a.lower, &a.upper, len(a.Diagonal), len(a.Diagonal))
	if a.analysis, err = analyses.newton.analyse(ctx, &a.lower.Pattern, a.positive); err != nil {
		return 0, err
	}
	return sparseEffort(a.analysis).iteration(), nil
}

// LeastSparseWork bounds what [Assembly.Analyse] would return for a number of entries from below.
func LeastSparseWork(entries float64) float64 {
	return max(analysisWorth, (8+4*solvesPerFactor)*indexedEffort*entries)
}

// Factor factors the matrix. The only error is the context's.
func (a *Assembly) Factor(ctx context.Context, workers int) error {
	a.entries.sum(&a.lower)
	a.ldl.fit(a.analysis, 1)
	_, err := a.ldl.Factor(ctx, a.lower.values, a.Diagonal, pivotGuard, workers)
	return err
}

// Solve overwrites v with the solution.
func (a *Assembly) Solve(v []float64) { a.ldl.Solve(v) }

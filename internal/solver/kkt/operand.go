package kkt

import (
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/linalg/sparse"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// sparseShare is the share of nonzeros below which a matrix given in full is
// compressed. Around there an indexed product overtakes the vector kernel.
const sparseShare = 0.125

// smallMatrix is the number of entries up to which full storage is the faster, however few are nonzero.
const smallMatrix = 256

// operand is a private copy of a matrix, in full or compressed.
type operand struct {
	rows, cols      int
	isFull          bool
	full            dense.Matrix
	byRow, byColumn compressed
	entries         triplets // from which those two are made
	// Copies of the two for products of width 1, if their patterns suit.
	rowStrips, columnStrips sparse.Strips
	needsTranspose          bool // whether to keep columnStrips; Q, being symmetric, does without
}

// readFull stacks the blocks in full storage. It gives up, and reports false,
// if that is the wrong form for them.
func (o *operand) readFull(cols int, blocks ...mat.Matrix) bool {
	o.rows, o.cols, o.isFull = 0, cols, false
	listed := 0
	for _, block := range blocks {
		rows := problem.Rows(block)
		o.rows += rows
		if rows > 0 && problem.IsSparse(block) {
			listed += rows
		}
	}
	small := 0 < o.rows && o.rows*cols <= smallMatrix
	if !small && float64(o.rows-listed) <= sparseShare*float64(o.rows) {
		return false
	}
	o.full.Resize(o.rows, cols)
	first := 0
	for _, block := range blocks {
		if rows := problem.Rows(block); rows > 0 {
			copyBlock(o.full.View(first, 0, rows, cols), block)
			first += rows
		}
	}
	o.isFull = small || hasNonzeros(o.full, int(sparseShare*float64(o.rows*cols)))
	return o.isFull
}

func copyBlock(dst dense.Matrix, block mat.Matrix) {
	if block, ok := block.(mat.RawMatrixer); ok {
		raw := block.RawMatrix()
		dense.Copy(dst, dense.Matrix{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: raw.Data})
		return
	}
	clearMatrix(dst)
	problem.EachEntry(block, func(i, j int, v float64) { dst.Row(i)[j] += v })
}

func clearMatrix(a dense.Matrix) {
	for i := range a.Rows {
		clear(a.Row(i))
	}
}

// hasNonzeros reports whether a has more than count nonzero entries.
func hasNonzeros(a dense.Matrix, count int) bool {
	for i := 0; i < a.Rows && count >= 0; i++ {
		count -= int(dense.CountNonzero(a.Row(i)).Total())
	}
	return count < 0
}

func (o *operand) isFinite() bool {
	if !o.isFull {
		return dense.AllFinite(o.byRow.values)
	}
	if dense.AllFinite(o.full.Data) {
		return true // else what lies between the rows may be to blame
	}
	for i := range o.rows {
		if !dense.AllFinite(o.full.Row(i)) {
			return false
		}
	}
	return true
}

// stored returns the number of values that a product reads.
func (o *operand) stored() int {
	if o.isFull {
		return o.rows * o.cols
	}
	return len(o.byRow.Index)
}

// compressEntries makes o the rows×cols matrix listed in o.entries.
func (o *operand) compressEntries(rows, cols int) {
	o.rows, o.cols, o.isFull = rows, cols, false
	if o.entries.compress(&o.byRow, &o.byColumn, rows, cols) {
		o.rowStrips.Arrange(&o.byRow.Pattern)
		if o.needsTranspose {
			o.columnStrips.Arrange(&o.byColumn.Pattern)
		}
	}
	if o.rowStrips.Arranged() {
		o.rowStrips.Load(o.byRow.values)
	}
	if o.columnStrips.Arranged() {
		o.columnStrips.Load(o.byColumn.values)
	}
}

// asFull returns o in full storage, using spare if it has to convert.
func (o *operand) asFull(spare *operand) *operand {
	if o.isFull {
		return o
	}
	spare.rows, spare.cols, spare.isFull = o.rows, o.cols, true
	spare.full.Resize(o.rows, o.cols)
	clearMatrix(spare.full)
	o.each(func(i, j int, v float64) { spare.full.Row(i)[j] = v })
	return spare
}

// asCompressed returns o in compressed storage, using spare if it has to convert.
func (o *operand) asCompressed(spare *operand) *operand {
	if !o.isFull {
		return o
	}
	spare.needsTranspose = o.needsTranspose
	spare.entries.reset(0)
	o.each(spare.entries.add)
	spare.compressEntries(o.rows, o.cols)
	return spare
}

// each visits the stored entries, or the nonzero ones of a full matrix.
func (o *operand) each(visit func(i, j int, v float64)) {
	for i := range o.rows {
		if o.isFull {
			for j, v := range o.full.Row(i) {
				if v != 0 {
					visit(i, j, v)
				}
			}
			continue
		}
		index, values := o.byRow.row(i)
		for k, j := range index {
			visit(i, int(j), values[k])
		}
	}
}

// mul adds Mx to y.
func (o *operand) mul(y, x []float64, width int) {
	switch {
	case o.stored() == 0:
	case o.isFull:
		dense.MulVec(y, o.full, x, width)
	case width == 1 && o.rowStrips.Arranged():
		o.rowStrips.MulVec(y, x)
	default:
		sparse.MulVec(y, &o.byRow.Pattern, o.byRow.values, x, width)
	}
}

// mulTrans adds Mᵀx to y.
func (o *operand) mulTrans(y, x []float64, width int) {
	switch {
	case o.stored() == 0:
	case o.isFull:
		dense.MulTransVec(y, o.full, x, width)
	case width == 1 && o.columnStrips.Arranged():
		o.columnStrips.MulVec(y, x)
	default:
		sparse.MulVec(y, &o.byColumn.Pattern, o.byColumn.values, x, width)
	}
}

// mulAbs adds |M||x| to y, or |M|ᵀ|x| if transposed. It overwrites spare, which has room for x and the values.
func (o *operand) mulAbs(y, x, spare []float64, width int, transposed bool) {
	if o.stored() == 0 {
		return
	}
	if o.isFull && width == 1 {
		dense.Abs(spare[:len(x)], x)
		o.mulAbsByRows(y, spare, transposed)
		return
	}
	strips := &o.rowStrips
	if transposed {
		strips = &o.columnStrips
	}
	if width == 1 && strips.Arranged() {
		strips.MulAbs(y, x)
		return
	}
	magnitudes := operand{rows: o.rows, cols: o.cols, isFull: o.isFull, full: o.full, byRow: o.byRow, byColumn: o.byColumn}
	values := &magnitudes.byRow.values
	if o.isFull {
		values = &magnitudes.full.Data
	} else if transposed {
		values = &magnitudes.byColumn.values
	}
	dense.Abs(spare[:len(x)], x)
	x, spare = spare[:len(x)], spare[len(x):][:len(*values)]
	dense.Abs(spare, *values)
	if *values = spare; transposed {
		magnitudes.mulTrans(y, x, width)
	} else {
		magnitudes.mul(y, x, width)
	}
}

// mulAbsByRows needs no copy of a full matrix, which may be large.
func (o *operand) mulAbsByRows(y, x []float64, transposed bool) {
	if transposed {
		dense.MulAbsTransVec(y, o.full, x)
	} else {
		dense.MulAbsVec(y, o.full, x)
	}
}

package cone

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/linalg/eigen"
)

// A packed matrix is its lower triangle by rows, with the entries off the diagonal times √2.

func diagonalAt(i int) int { return i * (i + 3) / 2 }

func packedRow(v []float64, i int) []float64 { return v[i*(i+1)/2:][:i+1] }

func unpack(dst dense.Matrix, v []float64) {
	for i := range dst.Rows {
		from, row := packedRow(v, i), dst.Row(i)
		if dst.Rows > short {
			combine(row[:i], math.Sqrt2, from, 0, from)
			clear(row[i:])
		} else {
			for j, value := range from[:i] {
				row[j], dst.Data[j*dst.Stride+i] = value*(1/math.Sqrt2), value*(1/math.Sqrt2)
			}
		}
		row[i] = from[i]
	}
	if dst.Rows > short {
		dense.Symmetrise(dst)
	}
}

// pack sets dst to the symmetric part of a, which it may put in a too.
func pack(dst []float64, a dense.Matrix) {
	if a.Rows > short {
		dense.Symmetrise(a)
	}
	for i := range a.Rows {
		to, row := packedRow(dst, i), a.Row(i)
		if a.Rows > short {
			combine(to[:i], math.Sqrt2, row, 0, row)
		} else {
			for j := range to[:i] {
				to[j] = (row[j] + a.Data[j*a.Stride+i]) * (1 / math.Sqrt2)
			}
		}
		to[i] = row[i]
	}
}

// product sets dst = AB.
func product(dst, a, b dense.Matrix) {
	clearMatrix(dst)
	dense.MulAddTo(dst, 1, a, b)
}

// congruence is a square matrix beside its transpose, since a product reads its right operand by rows.
type congruence struct{ matrix, transposed dense.Matrix }

func (c *congruence) transpose() {
	c.transposed.Resize(c.matrix.Cols, c.matrix.Rows)
	dense.Transpose(c.transposed, c.matrix)
}

// workspace is what the methods of a semidefinite cone overwrite.
type workspace struct {
	a, b, c, d dense.Matrix
	cholesky   dense.Cholesky
	eigen      eigen.Solver
}

func (w *workspace) reset(order int) {
	for _, m := range [...]*dense.Matrix{&w.a, &w.b, &w.c, &w.d} {
		m.Resize(order, order)
	}
	w.cholesky.Reset(order, 1)
}

// factor reports whether a is definite, and leaves its factor in w.cholesky.
func (w *workspace) factor(a dense.Matrix) bool {
	w.cholesky.Load(a)
	return w.cholesky.Factor(0) == 0
}

// sandwich sets dst = left·V·right, where right is the transpose of left.
func (w *workspace) sandwich(dst []float64, left dense.Matrix, v []float64, right dense.Matrix) {
	if dense.CountNonzero(v).Total() == 0 && dense.AllFinite(v) { // as in every step of refinement
		clear(dst)
		return
	}
	unpack(w.a, v)
	product(w.b, left, w.a)
	product(w.a, w.b, right)
	pack(dst, w.a)
}

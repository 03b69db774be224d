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

// pack sets dst to the symmetric part of a, which it puts in a too.
func pack(dst []float64, a dense.Matrix) {
	dense.Symmetrise(a)
	packLower(dst, a)
}

func packLower(dst []float64, a dense.Matrix) {
	for i := range a.Rows {
		to, row := packedRow(dst, i), a.Row(i)
		combine(to[:i], math.Sqrt2, row, 0, row)
		to[i] = row[i]
	}
}

// product sets dst = AB.
func product(dst, a, b dense.Matrix) {
	clearMatrix(dst)
	dense.MulAddTo(dst, 1, a, b)
}

// strip is the number of rows that a triangular product takes at a time.
const strip = 24

// upperProduct sets dst = UB, for an upper triangular U.
func upperProduct(dst, u, b dense.Matrix) {
	for from := 0; from < u.Rows; from += strip {
		rows, rest := min(strip, u.Rows-from), u.Rows-from
		product(dst.View(from, 0, rows, b.Cols), u.View(from, from, rows, rest), b.View(from, 0, rest, b.Cols))
	}
}

// lowerOfProduct sets the lower triangle of dst to that of AB.
func lowerOfProduct(dst, a, b dense.Matrix) {
	for from := 0; from < a.Rows; from += strip {
		to := min(from+strip, a.Rows)
		product(dst.View(from, 0, to-from, to), a.View(from, 0, to-from, a.Cols), b.View(0, 0, b.Rows, to))
	}
}

// sparseProduct sets dst = VB, for a packed V.
func sparseProduct(dst dense.Matrix, v []float64, b dense.Matrix) {
	for i := range dst.Rows {
		from, row := packedRow(v, i), dst.Row(i)
		combine(row, from[i], b.Row(i), 0, b.Row(i))
		for j, value := range from[:i] {
			if value != 0 {
				combine(row, 1, row, value/math.Sqrt2, b.Row(j))
				combine(dst.Row(j), 1, dst.Row(j), value/math.Sqrt2, b.Row(i))
			}
		}
	}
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

func (w *workspace) resize(order int) {
	for _, m := range [...]*dense.Matrix{&w.a, &w.b, &w.c, &w.d} {
		m.Resize(order, order)
	}
	w.cholesky.Reset(order, 1)
}

// isDefinite tests A + shift·I, and leaves its factor in w.cholesky.
func (w *workspace) isDefinite(a dense.Matrix, shift float64) bool {
	w.cholesky.Load(a)
	for i, shifted := 0, w.cholesky.Unfactored(); shift != 0 && i < a.Rows; i++ {
		shifted.Row(i)[i] += shift
	}
	return w.cholesky.Factor(0) == 0
}

// sandwich sets dst = left·V·right, where right is the transpose of left.
func (w *workspace) sandwich(dst []float64, left dense.Matrix, v []float64, right dense.Matrix) {
	const sparseShare = 0.1
	switch entries := dense.CountNonzero(v).Total(); {
	case entries == 0 && dense.AllFinite(v): // as in every step of refinement
		clear(dst)
		return
	case entries < sparseShare*float64(len(v)):
		sparseProduct(w.b, v, right)
	default:
		unpack(w.a, v)
		product(w.b, w.a, right)
	}
	lowerOfProduct(w.a, left, w.b)
	packLower(dst, w.a)
}

// Package gradient assembles the gradients of the caller's blocks from the
// adjoints of one problem or of a whole batch.
package gradient

import (
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/engine"
	"github.com/optlayer/optlayer/internal/qp"
)

// Factors holds the adjoints of some samples. Each matrix gradient has rank two,
// so with two rows for each sample its sum over any range of samples is one
// product LᵀR.
type Factors struct {
	n, equalities int

	// vectors has one row a sample: the gradient in c, in the lower limits, in the upper limits, and in b.
	vectors       dense.Matrix
	sums          []float64
	qLeft, qRight dense.Matrix // Bend and X; X and Bend
	cLeft, cRight dense.Matrix // Y and Tilt; Move and X
}

// Resize makes room for samples of the given form.
func (f *Factors) Resize(form *qp.Form, samples int) {
	n, rows := form.Variables, form.A.Rows+form.G.Rows
	f.n, f.equalities = n, form.A.Rows
	f.vectors.Resize(samples, n+2*(n+rows)+f.equalities)
	f.sums = dense.Resize(f.sums, f.vectors.Cols)
	f.qLeft.Resize(2*samples, n)
	f.qRight.Resize(2*samples, n)
	f.cLeft.Resize(2*samples, rows)
	f.cRight.Resize(2*samples, n)
}

// Read stores the adjoint of a lane, which the solver has just found, as that
// of a sample. The weight is the loss's gradient in the objective value.
func (f *Factors) Read(sample int, solver *engine.Solver, lane int, weight float64) {
	first, second, entries := 2*sample, 2*sample+1, f.n+f.cLeft.Cols
	row := f.vectors.Row(sample)
	a := engine.Adjoint{
		Cost: row[:f.n], Lower: row[f.n:][:entries], Upper: row[f.n+entries:][:entries],
		Bend: f.qLeft.Row(first), X: f.qLeft.Row(second),
		Y: f.cLeft.Row(first), Tilt: f.cLeft.Row(second), Move: f.cRight.Row(first),
	}
	solver.ReadAdjoint(lane, weight, &a)
	copy(f.qRight.Row(first), a.X)
	copy(f.qRight.Row(second), a.Bend)
	copy(f.cRight.Row(second), a.X)
	dense.Add(row[f.n+2*entries:], a.Lower[f.n:][:f.equalities], a.Upper[f.n:][:f.equalities])
}

// Clear gives a sample a zero gradient.
func (f *Factors) Clear(sample int) {
	clear(f.vectors.Row(sample))
	for _, m := range [...]*dense.Matrix{&f.qLeft, &f.qRight, &f.cLeft, &f.cRight} {
		clear(m.Row(2 * sample))
		clear(m.Row(2*sample + 1))
	}
}

// Vector names a block that is a vector.
type Vector int

// The vectors.
const (
	C Vector = iota
	B
	H
	HLower
	L
	U
)

// Vector returns one gradient of one sample, in f's storage.
func (f *Factors) Vector(block Vector, sample int) []float64 {
	return f.cut(f.vectors.Row(sample), block)
}

// Sum returns one gradient summed over all samples, in f's storage, and whether it is finite.
func (f *Factors) Sum(block Vector) (sum []float64, finite bool) {
	sum = f.cut(f.sums, block)
	clear(sum)
	for sample := range f.vectors.Rows {
		dense.Add(sum, sum, f.Vector(block, sample))
	}
	return sum, dense.AllFinite(sum)
}

func (f *Factors) cut(row []float64, block Vector) []float64 {
	n, entries, skip := f.n, f.n+f.cLeft.Cols, f.n+f.equalities
	lower, upper := n, n+entries
	span := [...][2]int{
		C: {0, n}, B: {upper + entries, len(row)},
		L: {lower, lower + n}, HLower: {lower + skip, upper},
		U: {upper, upper + n}, H: {upper + skip, upper + entries},
	}[block]
	return row[span[0]:span[1]:span[1]]
}

// IsFinite reports whether no vector gradient of a sample has overflowed.
func (f *Factors) IsFinite(sample int) bool { return dense.AllFinite(f.vectors.Row(sample)) }

// Matrix names a block that is a matrix.
type Matrix int

// The matrices.
const (
	Q Matrix = iota
	A
	G
)

// Assemble writes into dst, which came from Storage, the gradient of a block
// summed over count samples from first on. It reports whether that is finite.
func (f *Factors) Assemble(dst mat.Matrix, block Matrix, first, count int) (finite bool) {
	rows, _ := dst.Dims()
	left, right, offset := f.cLeft, f.cRight, 0
	switch block {
	case Q:
		left, right = f.qLeft, f.qRight
	case G:
		offset = f.equalities
	}
	return product(dst, left.View(2*first, offset, 2*count, rows), right.View(2*first, 0, 2*count, f.n), block == Q)
}

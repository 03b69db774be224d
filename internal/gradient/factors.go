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
	n, equalities, samples int

	// vectors has one row a sample: the gradient in c, in the lower limits, in the upper limits, and in b.
	vectors       dense.Matrix
	sums          []float64
	qLeft, qRight dense.Matrix // Bend and X; X and Bend
	cLeft, cRight dense.Matrix // Y and Tilt; Move and X

	left, right dense.Matrix // transposed, for a sparse sum
}

// Resize makes room for samples of the given form, and for spare lanes after them.
func (f *Factors) Resize(form *qp.Form, samples int) {
	n, rows, room := form.Variables, form.A.Rows+form.G.Rows, samples
	if samples > 1 {
		room += dense.Lanes - 1
	}
	f.n, f.equalities, f.samples = n, form.A.Rows, samples
	f.vectors.Resize(room, n+2*(n+rows)+f.equalities)
	f.sums = dense.Resize(f.sums, f.vectors.Cols)
	f.qLeft.Resize(2*room, n)
	f.qRight.Resize(2*room, n)
	f.cLeft.Resize(2*room, rows)
	f.cRight.Resize(2*room, n)
}

// Adjoint returns the places of count samples from first on. Once they are
// filled, each sample needs Complete or Clear.
func (f *Factors) Adjoint(first, count int) engine.Adjoint {
	entries := f.n + f.cLeft.Cols
	alternate := func(m *dense.Matrix, row int) dense.Matrix {
		return dense.Matrix{Rows: count, Cols: m.Cols, Stride: 2 * m.Stride, Data: m.Data[(2*first+row)*m.Stride:]}
	}
	return engine.Adjoint{
		Cost:  f.vectors.View(first, 0, count, f.n),
		Lower: f.vectors.View(first, f.n, count, entries),
		Upper: f.vectors.View(first, f.n+entries, count, entries),
		Bend:  alternate(&f.qLeft, 0), X: alternate(&f.qLeft, 1),
		Y: alternate(&f.cLeft, 0), Tilt: alternate(&f.cLeft, 1), Move: alternate(&f.cRight, 0),
	}
}

// Complete derives the rest of a sample's factors, and reports whether its vectors are finite.
func (f *Factors) Complete(sample int) (finite bool) {
	first, second := 2*sample, 2*sample+1
	bend, x, row := f.qLeft.Row(first), f.qLeft.Row(second), f.vectors.Row(sample)
	copy(f.qRight.Row(first), x)
	copy(f.qRight.Row(second), bend)
	copy(f.cRight.Row(second), x)
	lower, upper := row[2*f.n:], row[3*f.n+f.cLeft.Cols:]
	dense.Add(f.cut(row, B), lower, upper)
	return dense.AllFinite(row)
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
	for sample := range f.samples {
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
	return f.product(dst, left.View(2*first, offset, 2*count, rows), right.View(2*first, 0, 2*count, f.n), block == Q)
}

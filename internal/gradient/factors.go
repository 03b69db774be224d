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
	samples, equalities int

	// vectors has one row a sample: the gradient in c, in the lower limits, in the upper limits, in b and in D.
	vectors       dense.Matrix
	spans         [vectorCount]span // of each block in such a row
	sums          []float64
	qLeft, qRight dense.Matrix // Bend and X; X and Bend
	cLeft, cRight dense.Matrix // Y and Tilt; Move and X

	left, right dense.Matrix // transposed, for a sparse sum
}

type span struct{ from, to int }

func (s span) of(row []float64) []float64 { return row[s.from:s.to:s.to] }

// Resize makes room for samples of the given form, and for spare lanes after
// them. The factors of matrices whose gradients are not wanted get no columns.
func (f *Factors) Resize(form *qp.Form, samples int, wantQ, wantRows bool) {
	n, rows, room := form.Variables, form.A.Rows+form.G.Rows, samples
	if samples > 1 {
		room += dense.Lanes - 1
	}
	f.samples, f.equalities = samples, form.A.Rows
	weights := 0
	if form.D {
		weights = f.equalities
	}
	lower, upper, end, firstG := n, 2*n+rows, 3*n+2*rows, n+f.equalities
	f.spans = [...]span{
		C: {0, n}, B: {end, end + f.equalities}, D: {end + f.equalities, end + f.equalities + weights},
		L: {lower, lower + n}, HLower: {lower + firstG, upper},
		U: {upper, upper + n}, H: {upper + firstG, end},
	}
	f.vectors.Resize(room, f.spans[D].to)
	f.sums = dense.Resize(f.sums, f.vectors.Cols)

	resize := func(m *dense.Matrix, cols int, wanted bool) {
		if !wanted {
			cols = 0
		}
		m.Resize(2*room, cols)
	}
	resize(&f.qLeft, n, wantQ)
	resize(&f.qRight, n, wantQ)
	resize(&f.cLeft, rows, wantRows)
	resize(&f.cRight, n, wantRows)
}

// Adjoint returns the places of count samples from first on. Once they are
// filled, each sample needs Complete.
func (f *Factors) Adjoint(first, count int) engine.Adjoint {
	columns := func(from, to int) dense.Matrix { return f.vectors.View(first, from, count, to-from) }
	alternate := func(m *dense.Matrix, row int) dense.Matrix {
		return dense.Matrix{Rows: count, Cols: m.Cols, Stride: 2 * m.Stride, Data: m.Data[(2*first+row)*m.Stride:]}
	}
	return engine.Adjoint{
		Cost:  columns(0, f.spans[C].to),
		D:     columns(f.spans[D].from, f.spans[D].to),
		Lower: columns(f.spans[L].from, f.spans[HLower].to),
		Upper: columns(f.spans[U].from, f.spans[H].to),
		Bend:  [...]dense.Matrix{alternate(&f.qLeft, 0), alternate(&f.qRight, 1)},
		X:     [...]dense.Matrix{alternate(&f.qLeft, 1), alternate(&f.qRight, 0), alternate(&f.cRight, 1)},
		Y:     alternate(&f.cLeft, 0), Tilt: alternate(&f.cLeft, 1), Move: alternate(&f.cRight, 0),
	}
}

// Complete adds up a sample's gradient in b, and reports whether its vectors are finite.
func (f *Factors) Complete(sample int) (finite bool) {
	row := f.vectors.Row(sample)
	if f.equalities > 0 {
		dense.Add(f.spans[B].of(row), row[f.spans[L].to:], row[f.spans[U].to:])
	}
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
	D
	vectorCount
)

// Vector returns one gradient of one sample, in f's storage.
func (f *Factors) Vector(block Vector, sample int) []float64 {
	return f.spans[block].of(f.vectors.Row(sample))
}

// Sum returns one gradient summed over all samples, in f's storage, and whether it is finite.
func (f *Factors) Sum(block Vector) (sum []float64, finite bool) {
	sum = f.spans[block].of(f.sums)
	clear(sum)
	for sample := range f.samples {
		dense.Add(sum, sum, f.Vector(block, sample))
	}
	return sum, dense.AllFinite(sum)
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
	return f.product(dst, left.View(2*first, offset, 2*count, rows), right.View(2*first, 0, 2*count, right.Cols), block == Q)
}

// Package gradient assembles the gradients of the caller's blocks from the
// adjoints of one problem or of a whole batch.
package gradient

import (
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Factors holds the adjoints of some samples. The gradient of C has rank two, and that of Q is the
// symmetric part of one of rank one. So with that many rows for each sample, a sum
// over any range of samples is one product LᵀR.
type Factors struct {
	samples, equalities int

	// vectors has one row a sample, with the gradients of the wanted vectors end to end.
	vectors       dense.Matrix
	starts        [vectorCount + 1]int // of each in such a row
	sums          []float64
	bend          dense.Matrix
	cLeft, cRight dense.Matrix // Y and Tilt; Move and X

	left, right dense.Matrix // transposed, for a sparse sum
}

// Wanted says which gradients to make room for.
type Wanted struct {
	Q, Rows bool // Rows stands for both A and G
	Vectors [vectorCount]bool
}

// Resize makes room for samples of the given form, and for spare lanes after
// them. What is not wanted gets no columns.
func (f *Factors) Resize(form *problem.Form, samples int, want Wanted) {
	n, rows, room := form.Variables, form.A.Rows+form.G.Rows, samples
	if samples > 1 {
		room += dense.Lanes - 1
	}
	f.samples, f.equalities = samples, form.A.Rows
	for block, length := range [vectorCount]int{C: n, B: form.A.Rows, D: form.A.Rows, H: form.G.Rows, HLower: form.G.Rows, L: n, U: n} {
		if !want.Vectors[block] {
			length = 0
		}
		f.starts[block+1] = f.starts[block] + length
	}
	f.vectors.Resize(room, f.starts[vectorCount])
	f.sums = dense.Resize(f.sums, f.vectors.Cols)

	resize := func(m *dense.Matrix, rank, cols int, wanted bool) {
		if !wanted {
			cols = 0
		}
		m.Resize(rank*room, cols)
	}
	resize(&f.bend, 1, n, want.Q)
	resize(&f.cLeft, 2, rows, want.Rows)
	resize(&f.cRight, 2, n, want.Rows || want.Q)
}

// Adjoint returns the places of count samples from first on.
func (f *Factors) Adjoint(first, count int) engine.Adjoint {
	vector := func(block Vector) dense.Matrix {
		return f.vectors.View(first, f.starts[block], count, f.starts[block+1]-f.starts[block])
	}
	alternate := func(m *dense.Matrix, row int) dense.Matrix { return everyOther(m, 2*first+row, count) }
	return engine.Adjoint{
		C: vector(C), B: vector(B), D: vector(D), H: vector(H), HLower: vector(HLower), L: vector(L), U: vector(U),
		Bend: f.bend.View(first, 0, count, f.bend.Cols), X: alternate(&f.cRight, 1),
		Y: alternate(&f.cLeft, 0), Tilt: alternate(&f.cLeft, 1), Move: alternate(&f.cRight, 0),
	}
}

func everyOther(m *dense.Matrix, first, count int) dense.Matrix {
	return dense.Matrix{Rows: count, Cols: m.Cols, Stride: 2 * m.Stride, Data: m.Data[first*m.Stride:]}
}

// IsFinite reports whether a sample's vectors are.
func (f *Factors) IsFinite(sample int) bool { return dense.AllFinite(f.vectors.Row(sample)) }

// Clear gives a sample a zero gradient.
func (f *Factors) Clear(sample int) {
	clear(f.vectors.Row(sample))
	clear(f.bend.Row(sample))
	for _, m := range [...]*dense.Matrix{&f.cLeft, &f.cRight} {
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

// Vector returns one gradient of one sample, in f's storage. It is nil unless wanted.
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
	from, to := f.starts[block], f.starts[block+1]
	if from == to {
		return nil
	}
	return row[from:to:to]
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
	offset := 0
	switch block {
	case Q:
		return f.product(dst, f.bend.View(first, 0, count, rows), everyOther(&f.cRight, 2*first+1, count), true)
	case G:
		offset = f.equalities
	}
	return f.product(dst, f.cLeft.View(2*first, offset, 2*count, rows), f.cRight.View(2*first, 0, 2*count, f.cRight.Cols), false)
}

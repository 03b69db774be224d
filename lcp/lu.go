package lcp

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// lu is a square matrix and then, in the same memory, its factors.
type lu struct {
	matrix blas64.General
	pivots []int
}

// reset makes room for a matrix of order n ≥ 1, whose entries are all to be written.
func (f *lu) reset(n int) {
	f.matrix = blas64.General{Rows: n, Cols: n, Stride: n, Data: dense.Resize(f.matrix.Data, n*n)}
	if len(f.pivots) != n {
		f.pivots = make([]int, n)
	}
}

func (f *lu) row(i int) []float64 { return f.matrix.Data[i*f.matrix.Stride:][:f.matrix.Cols] }

// factor reports whether every pivot was finite and not zero.
func (f *lu) factor() bool {
	return lapack64.Getrf(f.matrix, f.pivots) && dense.AllFinite(f.matrix.Data)
}

// leastSingularValue estimates it, as 1/‖A⁻¹‖∞.
func (f *lu) leastSingularValue() float64 {
	n := f.matrix.Rows
	return lapack64.Gecon(lapack.MaxRowSum, f.matrix, 1, make([]float64, 4*n), make([]int, n))
}

// solve overwrites v with A⁻¹v, or with A⁻ᵀv.
func (f *lu) solve(v []float64, transposed bool) {
	op := blas.NoTrans
	if transposed {
		op = blas.Trans
	}
	lapack64.Getrs(op, f.matrix, blas64.General{Rows: len(v), Cols: 1, Stride: 1, Data: v}, f.pivots)
}

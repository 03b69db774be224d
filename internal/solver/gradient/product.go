package gradient

import (
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// revaluable is a sparse matrix that can lend its pattern to other values: an *ipm.Sparse.
type revaluable[S mat.Matrix] interface {
	problem.Sparse
	WithValues([]float64) (S, error)
}

// Storage returns a matrix for the gradient of a block of the given form, or
// nil if the block is absent or an operator. It returns old if that fits.
func Storage[S revaluable[S]](old mat.Matrix, form problem.MatrixForm) mat.Matrix {
	have := problem.FormOf(old)
	fits := have.Rows == form.Rows && have.Cols == form.Cols && have.Diagonal == form.Diagonal
	pattern, isSparse := form.Pattern.(S)
	switch {
	case form.Rows == 0 || form.Operator:
		return nil
	case isSparse:
		if fits && have.Pattern != nil && sharePattern(have.Pattern, pattern) {
			return old
		}
		_, _, values := pattern.Entries()
		twin, _ := pattern.WithValues(make([]float64, len(values))) // fails only on another length
		return twin
	case fits && have.Pattern == nil:
		return old
	case form.Diagonal:
		return mat.NewDiagDense(form.Rows, nil)
	default:
		return mat.NewDense(form.Rows, form.Cols, nil)
	}
}

// sharePattern reports whether a and b use the same index slices, which never change.
func sharePattern(a, b problem.Sparse) bool {
	ai, _, _ := a.Entries()
	bi, _, _ := b.Entries()
	return len(ai) == len(bi) && (len(ai) == 0 || &ai[0] == &bi[0])
}

// product sets the stored entries of dst to those of LᵀR, or of its symmetric part, and reports whether they are finite.
func (f *Factors) product(dst mat.Matrix, left, right dense.Matrix, symmetric bool) (finite bool) {
	var values []float64
	switch dst := dst.(type) {
	case *mat.Dense:
		raw := dst.RawMatrix()
		values = raw.Data
		clear(values)
		full := dense.Matrix{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: values}
		dense.MulTransAddTo(full, 1, left, right)
		if symmetric {
			dense.Symmetrise(full)
		}
	case *mat.DiagDense:
		values = dst.RawBand().Data
		clear(values)
		for k := range left.Rows {
			dense.MulAdd(values, left.Row(k), right.Row(k), values)
		}
	case problem.Sparse:
		_, _, values = dst.Entries()
		switch {
		case symmetric:
			sampleSymmetric(dst, left, right)
		case left.Rows < manyRows:
			sampleByRows(dst, left, right)
		default:
			f.sampleByEntries(dst, left, right)
		}
	}
	return dense.AllFinite(values)
}

// manyRows is the depth of product from which a dot product for each entry pays for transposing.
const manyRows = 32

// sampleByRows sets the entries of dst to those of LᵀR, adding one pair of rows at a time.
func sampleByRows(dst problem.Sparse, left, right dense.Matrix) {
	i, j, values := dst.Entries()
	clear(values)
	for k := 0; k < left.Rows; k += 2 {
		addRankTwo(values, i, j, left.Row(k), left.Row(k+1), right.Row(k), right.Row(k+1))
	}
}

// sampleSymmetric does the same for ½(LᵀR + RᵀL).
func sampleSymmetric(dst problem.Sparse, left, right dense.Matrix) {
	i, j, values := dst.Entries()
	clear(values)
	for k := range left.Rows {
		addRankTwo(values, i, j, left.Row(k), right.Row(k), right.Row(k), left.Row(k))
	}
	half := dense.Splat(0.5)
	dense.Scale(values, &half, values)
}

// addRankTwo adds entries of l₀r₀ᵀ + l₁r₁ᵀ. Slices of equal length share their checks of bounds.
func addRankTwo(values []float64, i, j []int, l0, l1, r0, r1 []float64) {
	i, j, l1, r1 = i[:len(values)], j[:len(values)], l1[:len(l0)], r1[:len(r0)]
	for e := range values {
		// The conversions forbid fusing, which would break the symmetry of Q's gradient.
		values[e] += float64(l0[i[e]]*r0[j[e]]) + float64(l1[i[e]]*r1[j[e]])
	}
}

// sampleByEntries is sampleByRows with one dot product for each entry.
func (f *Factors) sampleByEntries(dst problem.Sparse, left, right dense.Matrix) {
	f.left.Resize(left.Cols, left.Rows)
	f.right.Resize(right.Cols, right.Rows)
	dense.Transpose(f.left, left)
	dense.Transpose(f.right, right)
	i, j, values := dst.Entries()
	for e := range values {
		values[e] = dense.Dot(f.left.Row(i[e]), f.right.Row(j[e])).Total()
	}
}

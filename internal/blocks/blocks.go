// Package blocks walks and negates the blocks of a problem without making a sparse one dense.
package blocks

import (
	"iter"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// Entry is an entry of a matrix.
type Entry struct {
	Row, Column int
	Value       float64
}

// IsSparse reports whether m stores a pattern of entries, not all of them.
func IsSparse(m mat.Matrix) bool {
	switch m := m.(type) {
	case *ipm.Sparse, mat.Diagonal:
		return true
	case mat.Transpose:
		return IsSparse(m.Matrix)
	}
	return false
}

// Entries yields the pattern of a sparse matrix, the non-zeros of any other, and nothing for nil.
func Entries(m mat.Matrix) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		switch m := m.(type) {
		case nil:
		case *ipm.Sparse:
			i, j, values := m.Entries()
			for k, value := range values {
				if !yield(Entry{i[k], j[k], value}) {
					return
				}
			}
		case mat.Diagonal:
			for k := range m.Diag() {
				if !yield(Entry{k, k, m.At(k, k)}) {
					return
				}
			}
		case mat.Transpose:
			Entries(m.Matrix)(func(e Entry) bool { return yield(Entry{e.Column, e.Row, e.Value}) })
		default:
			rows, cols := m.Dims()
			for k := range rows * cols {
				if e := (Entry{k / cols, k % cols, m.At(k/cols, k%cols)}); e.Value != 0 && !yield(e) {
					return
				}
			}
		}
	}
}

// Triplets returns what [Entries] yields as three new lists.
func Triplets(m mat.Matrix) (i, j []int, values []float64) {
	for e := range Entries(m) {
		i, j, values = append(i, e.Row), append(j, e.Column), append(values, e.Value)
	}
	return i, j, values
}

// Negated returns −v, with no −0, and nil for nil.
func Negated(v []float64) []float64 {
	var negated []float64
	for _, value := range v {
		negated = append(negated, 0-value)
	}
	return negated
}

// NegatedMatrix returns −m, sparse if m is, and nil for nil.
func NegatedMatrix(m mat.Matrix) mat.Matrix {
	if m == nil {
		return nil
	}
	rows, cols := m.Dims()
	if IsSparse(m) || rows == 0 || cols == 0 {
		i, j, values := Triplets(m)
		negated, _ := ipm.NewSparse(rows, cols, i, j, Negated(values)) // the pattern of a matrix is valid
		return negated
	}
	negated := mat.NewDense(rows, cols, nil)
	for e := range Entries(m) {
		negated.Set(e.Row, e.Column, -e.Value)
	}
	return negated
}

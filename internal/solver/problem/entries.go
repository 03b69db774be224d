package problem

import (
	"iter"

	"gonum.org/v1/gonum/mat"
)

// Entry is an entry of a matrix.
type Entry struct {
	Row, Column int
	Value       float64
}

// IsSparse reports whether m can list its entries without visiting every position.
func IsSparse(m mat.Matrix) bool {
	switch m := m.(type) {
	case Sparse, mat.Diagonal, mat.NonZeroDoer:
		return true
	case mat.Untransposer:
		return IsSparse(m.Untranspose())
	}
	return false
}

// HasPattern reports whether [EachEntry] visits stored zeros of m, which a copy must then keep.
func HasPattern(m mat.Matrix) bool {
	switch m := m.(type) {
	case Sparse, mat.Diagonal:
		return true
	case mat.Transpose:
		return HasPattern(m.Matrix)
	}
	return false
}

// EachEntry visits the stored entries of a Sparse or diagonal matrix, and the
// nonzero entries of any other. An absent matrix has none.
func EachEntry(m mat.Matrix, visit func(i, j int, v float64)) {
	eachEntry(m, false, visit)
}

// Entries yields what [EachEntry] visits. A loop that breaks does not shorten the walk.
func Entries(m mat.Matrix) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		wanted := true
		EachEntry(m, func(i, j int, v float64) { wanted = wanted && yield(Entry{i, j, v}) })
	}
}

// Triplets returns what [EachEntry] visits as three new lists.
func Triplets(m mat.Matrix) (i, j []int, values []float64) {
	for e := range Entries(m) {
		i, j, values = append(i, e.Row), append(j, e.Column), append(values, e.Value)
	}
	return i, j, values
}

func eachEntry(m mat.Matrix, transposed bool, visit func(i, j int, v float64)) {
	rows, cols := Dims(m)
	if rows == 0 {
		return
	}
	put := func(i, j int, v float64) {
		if transposed {
			i, j = j, i
		}
		visit(i, j, v)
	}
	switch m := m.(type) {
	case Sparse:
		i, j, values := m.Entries()
		for k, v := range values {
			put(i[k], j[k], v)
		}
	case mat.Diagonal:
		for i := range rows {
			put(i, i, m.At(i, i))
		}
	case mat.Untransposer:
		eachEntry(m.Untranspose(), !transposed, visit)
	case mat.NonZeroDoer:
		// Collecting first keeps visit off the heap for every other kind of matrix.
		for _, e := range nonzeros(m) {
			put(e.Row, e.Column, e.Value)
		}
	default:
		for i := range rows {
			for j := range cols {
				if v := m.At(i, j); v != 0 {
					put(i, j, v)
				}
			}
		}
	}
}

func nonzeros(m mat.NonZeroDoer) (entries []Entry) {
	m.DoNonZero(func(i, j int, v float64) { entries = append(entries, Entry{i, j, v}) })
	return entries
}

// Negated returns −v, with no −0, and nil for nil.
func Negated(v []float64) []float64 {
	var negated []float64
	for _, value := range v {
		negated = append(negated, 0-value)
	}
	return negated
}

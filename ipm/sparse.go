package ipm

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Sparse is a matrix with a fixed pattern of stored entries, which keep the
// order in which they were given. A stored zero is part of the pattern, and the
// gradient of a Sparse block is a Sparse on the same pattern.
type Sparse struct {
	rows, cols int
	i, j       []int
	values     []float64
	byPosition []int // entries sorted by row, then column
}

// NewSparse returns the rows×cols matrix with values[k] at (i[k], j[k]).
// A position may be given once only. The matrix copies i and j but shares
// values, so writing to values changes the matrix.
func NewSparse(rows, cols int, i, j []int, values []float64) (*Sparse, error) {
	if rows < 0 || cols < 0 {
		return nil, sparseError(fmt.Sprintf("is %d×%d, expected no negative size", rows, cols))
	}
	if len(i) != len(values) || len(j) != len(values) {
		return nil, sparseError(fmt.Sprintf("has %d row and %d column indices, expected one of each for its %d values",
			len(i), len(j), len(values)))
	}
	s := &Sparse{rows, cols, slices.Clone(i), slices.Clone(j), values, make([]int, len(values))}
	for k := range values {
		if i[k] < 0 || i[k] >= rows || j[k] < 0 || j[k] >= cols {
			return nil, sparseError(fmt.Sprintf("entry %d is at (%d, %d), expected a position inside %d×%d", k, i[k], j[k], rows, cols))
		}
		s.byPosition[k] = k
	}
	s.sort()
	for k := 1; k < len(values); k++ {
		if at := s.byPosition[k]; s.compare(s.byPosition[k-1], i[at], j[at]) == 0 {
			return nil, sparseError(fmt.Sprintf("has two entries at (%d, %d), expected at most one", i[at], j[at]))
		}
	}
	return s, nil
}

// WithValues returns a matrix that shares the pattern of s and the given values.
func (s *Sparse) WithValues(values []float64) (*Sparse, error) {
	if len(values) != len(s.values) {
		return nil, sparseError(fmt.Sprintf("has %d stored entries, got %d values", len(s.values), len(values)))
	}
	twin := *s
	twin.values = values
	return &twin, nil
}

// Entries returns the stored entries in their given order, without copying.
// The caller may write to values, but not to i or j.
func (s *Sparse) Entries() (i, j []int, values []float64) { return s.i, s.j, s.values }

// Dims returns the numbers of rows and columns.
func (s *Sparse) Dims() (rows, cols int) { return s.rows, s.cols }

// At returns the entry at (i, j). Like gonum's matrices, it panics outside the matrix.
func (s *Sparse) At(i, j int) float64 {
	if i < 0 || i >= s.rows || j < 0 || j >= s.cols {
		panic(mat.ErrIndexOutOfRange)
	}
	k, found := slices.BinarySearchFunc(s.byPosition, i, func(entry, i int) int { return s.compare(entry, i, j) })
	if !found {
		return 0
	}
	return s.values[s.byPosition[k]]
}

// T returns the transpose: a *Sparse that shares the values of s.
func (s *Sparse) T() mat.Matrix {
	t := &Sparse{s.cols, s.rows, s.j, s.i, s.values, slices.Clone(s.byPosition)}
	t.sort()
	return t
}

func (s *Sparse) sort() {
	slices.SortFunc(s.byPosition, func(a, b int) int { return s.compare(a, s.i[b], s.j[b]) })
}

func (s *Sparse) compare(entry, i, j int) int {
	return cmp.Or(cmp.Compare(s.i[entry], i), cmp.Compare(s.j[entry], j))
}

func sparseError(reason string) error { return &InputError{Block: "sparse matrix", Reason: reason} }

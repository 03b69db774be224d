// Package eigen finds the eigenvalues and eigenvectors of dense symmetric
// matrices: Householder's reduction to a tridiagonal matrix, then the implicit
// QR iteration. Unlike gonum's, it runs on the vector kernels and allocates nothing once it has seen a size.
package eigen

import "github.com/optlayer/optlayer/internal/linalg/dense"

// Solver is the scratch space of a decomposition. The zero value is ready.
type Solver struct {
	// The tridiagonal matrix, in units of scale. Entry i of beside lies between rows i−1 and i.
	diagonal, beside []float64
	scale            float64

	weights     []float64 // of the reflections I − weight·vvᵀ
	left, right dense.Matrix
	turns       []float64
}

// Decompose finds the eigenvalues of a, in decreasing order, and sizes vectors to
// hold an orthonormal eigenvector in each row. It overwrites a, and reports whether that was finite.
func (e *Solver) Decompose(values []float64, vectors *dense.Matrix, a dense.Matrix) (ok bool) {
	if !e.Reduce(a) {
		return false
	}
	vectors.Resize(a.Rows, a.Rows)
	e.accumulate(*vectors, a)
	padded := *vectors
	padded.Cols = dense.Padded(a.Rows)
	if !e.diagonalise(padded) {
		return false
	}
	for i := range values {
		largest := i
		for j := i + 1; j < len(values); j++ {
			if e.diagonal[j] > e.diagonal[largest] {
				largest = j
			}
		}
		values[i], e.diagonal[largest] = e.scale*e.diagonal[largest], e.diagonal[i]
		for j, row, other := 0, vectors.Row(i), vectors.Row(largest); largest != i && j < len(row); j++ {
			row[j], other[j] = other[j], row[j]
		}
	}
	return true
}

package model

import (
	"errors"
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/sparse"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// A factor may cost what that of a dense matrix of order 2,000 does: some ten seconds.
	mostFactorEntries, mostFactorProducts = 1 << 21, 1.5e9
	// roundedZero is the share of the largest diagonal entry that rounding may leave in a row of zeros.
	roundedZero = 1e-14
)

// factorOf returns an L whose LLᵀ is the symmetric part of a quadratic form's matrix.
func factorOf(form *unknowns) ([]sparse.Column, error) {
	if form.matrix.firstParameter() != 0 {
		return nil, inputError(form.name, "has a parameter in its matrix, expected that only as a term of the objective: "+
			"pass a factor F of the matrix, and write SumSquares(F.Mul(x))")
	}
	n := form.arguments
	matrix := slices.Concat(form.matrix, form.matrix.moved(shape{n, n}.mirror))
	for k := range matrix {
		if matrix[k].weight /= 2; !problem.IsFinite(matrix[k].weight) {
			return nil, inputError(form.name, "holds the number %g, expected finite ones", matrix[k].weight)
		}
	}
	lower, values, diagonal := lowerTriangle(matrix.tidy(), n)
	root, err := sparse.SquareRoot(lower, values, diagonal, &sparse.Allowance{Entries: mostFactorEntries, Products: mostFactorProducts})
	switch {
	case errors.Is(err, sparse.ErrIndefinite):
		return nil, notConvex(form.name, "has a matrix with a negative eigenvalue, expected a positive semidefinite one: if it is negative semidefinite, negate both it and the form")
	case err != nil:
		return nil, tooLarge(form.name, "has a matrix that is too large to factor, as it must be outside the objective: write SumSquares(F.Mul(x)) with a factor F")
	}
	return root.Columns, nil
}

// lowerTriangle splits a symmetric matrix. Where a diagonal entry is not positive, it leaves
// out the rounding in that row, which has no scale of its own to be judged by.
func lowerTriangle(matrix terms, n int) (lower *sparse.Pattern, values, diagonal []float64) {
	lower, diagonal = &sparse.Pattern{Rows: n, Cols: n, Start: make([]int32, n+1)}, make([]float64, n)
	rounding := 0.0
	for i := range n {
		diagonal[i] = matrix.of(i*n + i).constant()
		rounding = max(rounding, roundedZero*diagonal[i])
	}
	for i := range n {
		if -rounding <= diagonal[i] && diagonal[i] < 0 {
			diagonal[i] = 0
		}
		for _, t := range matrix.span(i*n, i*n+i) {
			if j := t.entry % n; min(diagonal[i], diagonal[j]) > 0 || math.Abs(t.weight) > rounding {
				lower.Index, values = append(lower.Index, int32(j)), append(values, t.weight)
			}
		}
		lower.Start[i+1] = int32(len(values))
	}
	return lower, values, diagonal
}

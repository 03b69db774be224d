package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

const (
	// mostCoupled bounds the entries that a factored matrix ties together. Their block is factored densely, in seconds.
	mostCoupled = 2000
	// leastDiagonal is the share of the largest diagonal entry below which another may be mere rounding, and sets no scale.
	leastDiagonal = 1e-9
	// mostNegative is how far below 0 an eigenvalue may be, as a share of the largest: what six digits in each entry leave.
	mostNegative = 5e-6
	// leastEigenvalue is the share of the largest eigenvalue up to which another is rounding, and needs no row.
	leastEigenvalue = 1e-14
)

// factorOf returns the rows of an F whose FᵀF is the symmetric part of a quadratic form's matrix. The entry of a term is its column.
func factorOf(form *unknowns) (rows []terms, err error) {
	if form.matrix.firstParameter() != 0 {
		return nil, inputError(form.name, "has a parameter in its matrix, expected that only as a term of the objective: "+
			"pass a factor F of the matrix, and write SumSquares(F.Mul(x))")
	}
	n := form.arguments
	matrix, diagonal := slices.Concat(form.matrix, form.matrix.moved(shape{n, n}.mirror)).tidy(), make([]float64, n)
	for k := range matrix {
		t := &matrix[k]
		if t.weight /= 2; !problem.IsFinite(t.weight) {
			return nil, inputError(form.name, "holds the number %g, expected finite ones", t.weight)
		}
		if t.entry/n == t.entry%n {
			diagonal[t.entry/n] = math.Abs(t.weight)
		}
	}
	if len(matrix) == 0 {
		return nil, nil
	}
	floor := leastDiagonal * slices.Max(diagonal)
	scale := func(i int) float64 { return math.Sqrt(max(diagonal[i], floor)) }
	for _, members := range coupled(matrix, n) {
		if len(members) > mostCoupled {
			err := inputError(form.name, "ties %d entries together, expected at most %d outside the objective: write SumSquares(F.Mul(x)) with a factor F", len(members), mostCoupled)
			err.Err = ipm.ErrTooLarge
			return nil, err
		}
		block := mat.NewSymDense(len(members), nil)
		for a, i := range members {
			for _, t := range matrix.span(i*n, (i+1)*n) {
				b, _ := slices.BinarySearch(members, t.entry%n)
				block.SetSym(a, b, t.weight/scale(i)/scale(members[b]))
			}
		}
		factor, isConvex := factorBlock(block)
		if !isConvex {
			return nil, notConvex(form.name, "has a matrix with a negative eigenvalue, expected a positive semidefinite one: if it is negative semidefinite, negate both it and the form")
		}
		for _, numbers := range factor {
			row := make(terms, len(members))
			for b, j := range members {
				row[b] = term{entry: j, weight: numbers[b] * scale(j)}
			}
			rows = append(rows, row.withoutZeros())
		}
	}
	return rows, nil
}

// coupled returns the sorted groups of rows that the entries of a symmetric matrix connect.
func coupled(matrix terms, n int) (groups [][]int) {
	seen := make([]bool, n)
	for first := range n {
		if seen[first] {
			continue
		}
		seen[first] = true
		members := []int{first}
		for k := 0; k < len(members); k++ {
			for _, t := range matrix.span(members[k]*n, (members[k]+1)*n) {
				if j := t.entry % n; !seen[j] {
					seen[j], members = true, append(members, j)
				}
			}
		}
		slices.Sort(members)
		groups = append(groups, members)
	}
	return groups
}

// factorBlock takes a matrix whose diagonal has been scaled to 1. Cholesky's factor is the sparser, and eigenvalues serve a singular matrix.
func factorBlock(block *mat.SymDense) (rows [][]float64, isConvex bool) {
	if entries := block.RawSymmetric().Data; slices.ContainsFunc(entries, func(v float64) bool { return !problem.IsFinite(v) }) {
		return nil, false // it had no diagonal to scale by
	}
	if cholesky := new(mat.Cholesky); cholesky.Factorize(block) {
		for k := range block.SymmetricDim() {
			rows = append(rows, mat.Row(nil, k, cholesky.RawU()))
		}
		return rows, true
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(block, true) {
		return nil, false
	}
	values := eigen.RawValues()
	size := max(1, values[len(values)-1])
	for k, value := range values {
		if value > leastEigenvalue*size {
			row := mat.Col(nil, k, eigen.RawQ())
			floats.Scale(math.Sqrt(value), row)
			rows = append(rows, row)
		}
	}
	return rows, values[0] >= -mostNegative*size
}

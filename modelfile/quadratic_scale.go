package modelfile

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/linalg/sparse"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A rotated cone holds the sum and the difference of two factors. If one dwarfs the other,
// those lose its digits, and a feasible row can pass for an infeasible one. So the factors
// are brought to one size, as far as the coefficients and the bounds tell theirs.

// likelySize guesses that of xᵀPx where the row is active: b, or what variables of size 1 give both it and aᵀx.
func (in *inequality) likelySize() float64 {
	return max(math.Abs(in.b), min(floats.Norm(in.a, math.Inf(1)), floats.Max(in.diagonal)))
}

// leastSquares returns a size that the bounds keep ‖Lᵀx + w‖² above.
func (in *inequality) leastSquares(root *sparse.Root, w []float64, columns []draftColumn) (sum float64) {
	for c, column := range root.Columns {
		low, high := w[c], w[c]
		for k, j := range column.Index {
			x, value := &columns[in.columns[j]], column.Values[k]
			if value != 0 {
				low, high = low+min(value*x.lower, value*x.upper), high+max(value*x.lower, value*x.upper)
			}
		}
		if least := max(low, -high); least > 0 {
			sum += least * least
		}
	}
	return min(sum, problem.Infinity)
}

// balance rescales y and z in a form that begins with their sum and difference, if the bounds
// keep one above the other. The squares of those two expressions differ by least or more.
func (f *coneForm) balance(least float64, columns []draftColumn) {
	if len(f.head) != 2 {
		return
	}
	product := least / math.Abs(4*f.head[0].value*f.head[1].value)
	for k, e := range f.head {
		large, small := &columns[e.j], &columns[f.head[1-k].j]
		most := max(small.upper, -small.lower)
		if ratio := max(large.lower, -large.upper, product/most) / most; ratio > 1 && problem.IsFinite(ratio) {
			for _, terms := range [][]entry{f.head, f.terms[:2], f.terms[2:4]} {
				terms[k].value /= math.Sqrt(ratio)
				terms[1-k].value *= math.Sqrt(ratio)
			}
			return
		}
	}
}

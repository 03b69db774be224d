// Package sense turns the objective that a file maximises into the one that the solver minimises, and back.
package sense

import (
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Term returns a term of the objective in the other's sense: negated if the file maximises.
func Term(maximise bool, value float64) float64 {
	if maximise {
		return 0 - value // unlike −value, never −0
	}
	return value
}

// Negated returns −Q and −c, each nil if it was. Q keeps its pattern, if it has one.
func Negated(q mat.Matrix, c []float64) (mat.Matrix, []float64) {
	return negatedMatrix(q), problem.Negated(c)
}

func negatedMatrix(m mat.Matrix) mat.Matrix {
	if m == nil {
		return nil
	}
	rows, cols := m.Dims()
	if problem.HasPattern(m) || rows == 0 || cols == 0 {
		i, j, values := problem.Triplets(m)
		negated, _ := ipm.NewSparse(rows, cols, i, j, problem.Negated(values)) // the pattern of a matrix is valid
		return negated
	}
	negated := mat.NewDense(rows, cols, nil)
	negated.Apply(func(_, _ int, v float64) float64 { return 0 - v }, m)
	return negated
}

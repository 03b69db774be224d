package accuracy

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// mostDense is the number of entries above which a matrix stays sparse in every layout.
const mostDense = 10_000

// entries is a sparse matrix under construction.
type entries struct {
	i, j   []int
	values []float64
}

func entriesOf(m mat.Matrix) *entries {
	e := new(entries)
	qptest.Each(m, e.add)
	return e
}

func (e *entries) add(i, j int, v float64) {
	if v != 0 {
		e.i, e.j, e.values = append(e.i, i), append(e.j, j), append(e.values, v)
	}
}

// matrix returns nil if there are no rows.
func (e *entries) matrix(rows, cols int) mat.Matrix {
	if rows == 0 {
		return nil
	}
	m, err := ipm.NewSparse(rows, cols, e.i, e.j, e.values)
	if err != nil {
		panic(err)
	}
	return m
}

func filled(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }
func identity(n int) mat.Matrix         { return mat.NewDiagDense(n, filled(n, 1)) }
func rowOfOnes(n int) mat.Matrix        { return mat.NewDense(1, n, filled(n, 1)) }

// banded returns the matrix whose row i has the stencil from column i on.
func banded(stencil []float64, cols int) mat.Matrix {
	var e entries
	rows := cols - len(stencil) + 1
	for i := range rows {
		for k, weight := range stencil {
			e.add(i, i+k, weight)
		}
	}
	return e.matrix(rows, cols)
}

// marginals sums the rows and then the columns of an m×n plan.
func marginals(m, n int) mat.Matrix {
	var e entries
	for k := range m * n {
		e.add(k/n, k, 1)
		e.add(m+k%n, k, 1)
	}
	return e.matrix(m+n, m*n)
}

// layout is how a batch holds its matrices. The solver takes another path for each.
type layout struct{ shared, sparse bool }

var layouts = []layout{{true, false}, {false, false}, {true, true}, {false, true}}

func (l layout) String() string {
	return map[bool]string{true: "shared", false: "own"}[l.shared] + map[bool]string{true: " sparse", false: " dense"}[l.sparse]
}

func (l layout) store(p *ipm.Problem) {
	for _, m := range []*mat.Matrix{&p.Q, &p.A, &p.G} {
		if *m == nil {
			continue
		}
		_, diagonal := (*m).(*mat.DiagDense)
		switch rows, cols := (*m).Dims(); {
		case !l.sparse && rows*cols <= mostDense:
			*m = mat.DenseCopyOf(*m)
		case !diagonal:
			*m = entriesOf(*m).matrix(rows, cols)
		}
	}
}

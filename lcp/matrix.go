package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// matrix is a square matrix by rows, without its zeros. The full rows share one
// list of columns, so a dense matrix takes no more memory this way.
type matrix []row

type row struct {
	columns []int32 // never changed
	values  []float64
}

// buildMatrix collects the n rows that fill gives, one at a time, until ctx ends.
// Within a row, fill must put the columns in increasing order.
func buildMatrix(ctx context.Context, n int, fill func(i int, r *row)) (matrix, error) {
	m := make(matrix, n)
	var next row
	var every []int32
	for i := range m {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		next = row{next.columns[:0], next.values[:0]}
		fill(i, &next)
		if m[i] = (row{every, slices.Clone(next.values)}); len(next.columns) != len(every) {
			if m[i].columns = slices.Clone(next.columns); len(next.columns) == n {
				every = m[i].columns
			}
		}
	}
	return m, nil
}

func (r *row) put(column int, v float64) {
	if v != 0 {
		r.columns, r.values = append(r.columns, int32(column)), append(r.values, v)
	}
}

// readMatrix copies and checks a matrix of order n.
func readMatrix(ctx context.Context, block string, given mat.Matrix, n int) (matrix, error) {
	fill := func(i int, r *row) {
		for j := range n {
			r.put(j, given.At(i, j))
		}
	}
	if problem.IsSparse(given) {
		rows := make([][]problem.Entry, n)
		for e := range problem.Entries(given) {
			rows[e.Row] = append(rows[e.Row], e)
		}
		fill = func(i int, r *row) {
			slices.SortFunc(rows[i], func(a, b problem.Entry) int { return a.Column - b.Column })
			for _, e := range rows[i] {
				r.put(e.Column, e.Value)
			}
		}
	}
	finite := true
	m, err := buildMatrix(ctx, n, func(i int, r *row) {
		fill(i, r)
		finite = finite && dense.AllFinite(r.values)
	})
	if !finite {
		return nil, problem.First(problem.CheckMatrix(block, given), err)
	}
	return m, err
}

// eachRow visits the rows until ctx ends. A pass over a large dense matrix takes too long to wait for.
func (m matrix) eachRow(ctx context.Context, visit func(i int, r row)) error {
	for i, r := range m {
		if len(r.values) >= longRow && ctx.Err() != nil {
			return ctx.Err()
		}
		visit(i, r)
	}
	return nil
}

// longRow has enough entries to be worth a look at the context.
const longRow = 256

// isSparse reports whether m has the size and the zeros for a sparse factorisation to have a chance.
func (m matrix) isSparse() bool {
	n, entries := len(m), 0
	for _, r := range m {
		entries += len(r.values)
	}
	return n >= sparseOrder && float64(entries) <= sparseShare*float64(n*n)
}

// addProduct adds Mx to y, or Mᵀx.
func (m matrix) addProduct(y, x []float64, transposed bool) {
	for i, r := range m {
		switch full := len(r.values) == len(m); {
		case full && transposed:
			floats.AddScaled(y, x[i], r.values)
		case full:
			y[i] += dense.Dot(r.values, x).Total()
		case transposed:
			for k, j := range r.columns {
				y[j] += r.values[k] * x[i]
			}
		default:
			sum := 0.0
			for k, j := range r.columns {
				sum += r.values[k] * x[j]
			}
			y[i] += sum
		}
	}
}

// principal returns WMW on some of the variables, given in increasing order with their weights.
func (m matrix) principal(ctx context.Context, kept []int, weights []float64) (matrix, error) {
	place := slices.Repeat([]int{-1}, len(m))
	for a, i := range kept {
		place[i] = a
	}
	return buildMatrix(ctx, len(kept), func(a int, r *row) {
		from := m[kept[a]]
		for k, j := range from.columns {
			if b := place[j]; b >= 0 {
				r.put(b, weights[a]*from.values[k]*weights[b])
			}
		}
	})
}

// absoluteSums returns the sum of the sizes of the entries in each row and its column.
func (m matrix) absoluteSums(ctx context.Context) ([]float64, error) {
	sums := make([]float64, len(m))
	return sums, m.eachRow(ctx, func(i int, r row) {
		for k, j := range r.columns {
			sums[j] += math.Abs(r.values[k])
		}
		sums[i] += floats.Norm(r.values, 1)
	})
}

// export returns a copy for package ipm.
func (m matrix) export(ctx context.Context) (mat.Matrix, error) {
	n := len(m)
	if !m.isSparse() {
		full := mat.NewDense(n, n, nil)
		return full, m.eachRow(ctx, func(i int, r row) {
			for k, j := range r.columns {
				full.Set(i, int(j), r.values[k])
			}
		})
	}
	var rows, columns []int
	var values []float64
	for i, r := range m {
		for k, j := range r.columns {
			rows, columns, values = append(rows, i), append(columns, int(j)), append(values, r.values[k])
		}
	}
	return ipm.NewSparse(n, n, rows, columns, values)
}

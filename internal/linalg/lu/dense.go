package lu

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// denseShare is the density from which vector arithmetic on the zeros is cheaper than index lists.
	denseShare = 0.3
	// denseRows is the size below which the difference does not matter.
	denseRows = 32
)

// isDense reports whether the active part has filled in. Singletons are still
// taken sparsely, because they cost nothing.
func (e *elimination) isDense() bool {
	rows, columns := e.rowCounts.members, e.columnCounts.members
	return rows >= denseRows && e.columnCounts.first[1] == none &&
		float64(e.nonzeros) >= denseShare*float64(rows)*float64(columns)
}

// finishDense eliminates the active part a column at a time, with partial pivoting.
func (e *elimination) finishDense(ctx context.Context) error {
	var rows []int // the pivot rows come to be first
	for i, row := range e.rows {
		if len(row) > 0 {
			e.slot[i] = len(rows)
			rows = append(rows, i)
		}
	}
	var l [][]float64
	for j, column := range e.columns {
		if len(column) == 0 || len(l) == len(rows) || ctx.Err() != nil {
			continue
		}
		x := make([]float64, len(rows))
		for _, entry := range column {
			x[e.slot[entry.Index]] = entry.Value
		}
		for k, multipliers := range l {
			if x[k] != 0 {
				floats.AddScaled(x[k+1:], -x[k], multipliers[k+1:])
			}
		}
		k, best := len(l), len(l)
		for at := k; at < len(x); at++ {
			if math.Abs(x[at]) > math.Abs(x[best]) {
				best = at
			}
		}
		if math.Abs(x[best]) <= e.tolerance {
			continue
		}
		l = append(l, x)
		for _, earlier := range l {
			earlier[k], earlier[best] = earlier[best], earlier[k]
		}
		rows[k], rows[best] = rows[best], rows[k]
		e.slot[rows[k]], e.slot[rows[best]] = k, best

		floats.Scale(1/x[k], x[k+1:])
		e.above[j] = appendNonzeros(e.above[j], rows[:k], x[:k])
		e.record(rows[k], j, x[k], appendNonzeros(nil, rows[k+1:], x[k+1:]))
	}
	return ctx.Err()
}

func appendNonzeros(entries []Entry, rows []int, values []float64) []Entry {
	for k, value := range values {
		if value != 0 {
			entries = append(entries, Entry{rows[k], value})
		}
	}
	return entries
}

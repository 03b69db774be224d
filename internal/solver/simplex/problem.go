package simplex

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/linalg/lu"
)

// Problem is a linear program. Cost has an entry for each of the n columns.
// Lower and Upper have one for each column and then for each row.
type Problem struct {
	Columns            [][]lu.Entry
	Cost, Lower, Upper []float64
}

// Point holds a value and a reduced cost for each column and then for each
// row, or the rates at which those change.
type Point struct {
	X, D []float64
}

// matrix is [A −I], scaled. It never changes, so copies of a basis share it.
type matrix struct {
	n, m          int
	columns, rows [][]lu.Entry
	// unit is what a scaled value of each variable is multiplied by, and a
	// scaled cost divided by, to get the caller's. Powers of two keep that exact.
	unit []float64
}

// scalingPasses is where geometric scaling has usually stopped improving.
const scalingPasses = 4

func newMatrix(p *Problem) *matrix {
	n, m := len(p.Columns), len(p.Lower)-len(p.Columns)
	a := &matrix{n: n, m: m, unit: slices.Repeat([]float64{1}, n+m)}
	ofColumn, ofRow := a.unit[:n], a.unit[n:]
	rows := lu.Transpose(p.Columns, m)
	for range scalingPasses {
		for i, row := range rows {
			least, most := extremes(row, func(j int) float64 { return ofColumn[j] })
			ofRow[i] = powerOfTwo(math.Sqrt(least) * math.Sqrt(most))
		}
		for j, column := range p.Columns {
			least, most := extremes(column, func(i int) float64 { return 1 / ofRow[i] })
			ofColumn[j] = 1 / powerOfTwo(math.Sqrt(least)*math.Sqrt(most))
		}
	}
	// With its largest entry near 1, a column's pivots can be judged by their size alone.
	for j, column := range p.Columns {
		_, most := extremes(column, func(i int) float64 { return 1 / ofRow[i] })
		ofColumn[j] = 1 / powerOfTwo(most)
		scaled := make([]lu.Entry, len(column))
		for k, e := range column {
			scaled[k] = lu.Entry{Index: e.Index, Value: e.Value * ofColumn[j] / ofRow[e.Index]}
		}
		a.columns = append(a.columns, scaled)
	}
	for i := range m {
		a.columns = append(a.columns, []lu.Entry{{Index: i, Value: -1}})
	}
	a.rows = lu.Transpose(a.columns, m)
	return a
}

// extremes returns the least and greatest weighted size of the non-zeros, or 1 and 1.
func extremes(entries []lu.Entry, weight func(index int) float64) (least, most float64) {
	least = math.Inf(1)
	for _, e := range entries {
		if size := math.Abs(e.Value) * weight(e.Index); size > 0 {
			least, most = min(least, size), max(most, size)
		}
	}
	if most == 0 {
		return 1, 1
	}
	return least, most
}

func powerOfTwo(v float64) float64 { return math.Exp2(math.Round(math.Log2(v))) }

// unscale returns values and reduced costs in the caller's units.
func (a *matrix) unscale(x, d []float64) Point {
	p := Point{make([]float64, len(x)), make([]float64, len(d))}
	for k, unit := range a.unit {
		p.X[k], p.D[k] = x[k]*unit, d[k]/unit
	}
	return p
}

// combineRows overwrites sum with [A −I]ᵀ·weights.
func (a *matrix) combineRows(sum, weights []float64) {
	clear(sum)
	for i, weight := range weights {
		if weight != 0 {
			for _, e := range a.rows[i] {
				sum[e.Index] += weight * e.Value
			}
		}
	}
}

func largest(v []float64) float64 {
	parts := dense.MaxAbs(v)
	return slices.Max(parts[:])
}

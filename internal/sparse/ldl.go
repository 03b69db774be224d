package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrTooLarge reports a factor with more entries than the caller allows.
var ErrTooLarge = errors.New("sparse factor too large")

// Analysis is the structure of a factor.
type Analysis struct {
	lower    *Pattern
	positive int
	rows     [][]int32
	columns  [][]int32
	entries  int
}

// Analyse finds the structure of the factor of a matrix with the given strictly lower triangle.
func Analyse(ctx context.Context, lower *Pattern, positive, maxEntries int) (*Analysis, error) {
	n := lower.Rows
	a := &Analysis{lower: lower, positive: positive, rows: make([][]int32, n), columns: make([][]int32, n), entries: n}
	seen := make([]int32, n)
	for i := range int32(n) {
		seen[i] = i
		for _, j := range lower.row(i) {
			for ; seen[j] != i; j = a.columns[j][0] {
				seen[j] = i
				a.rows[i] = append(a.rows[i], j)
				a.columns[j] = append(a.columns[j], i)
			}
		}
		slices.Sort(a.rows[i])
		if a.entries += len(a.rows[i]); a.entries > maxEntries {
			return nil, fmt.Errorf("%w: over %d entries", ErrTooLarge, maxEntries)
		}
	}
	return a, ctx.Err()
}

// Entries returns the number of values stored in a factor.
func (a *Analysis) Entries() int { return a.entries }

// Flops returns the floating-point operations of one factorisation.
func (a *Analysis) Flops() (flops float64) {
	for _, c := range a.columns {
		flops += float64(len(c)+1) * float64(len(c)+1)
	}
	return flops
}

// LDL is a numerical factor.
type LDL struct {
	*Analysis
	width int
	l     [][]float64
	d, w  []float64
}

// NewLDL allocates a factor of width 1 or 8.
func (a *Analysis) NewLDL(width int) *LDL {
	n := len(a.rows)
	f := &LDL{Analysis: a, width: width, l: make([][]float64, n), d: make([]float64, n*width), w: make([]float64, n)}
	for i, row := range a.rows {
		f.l[i] = make([]float64, len(row)*width)
	}
	return f
}

// Factor computes the factor.
func (f *LDL) Factor(ctx context.Context, values, diagonal []float64, guard float64, _ int) (guarded int, err error) {
	for lane := range f.width {
		for i, row := range f.rows {
			for k := f.lower.Start[i]; k < f.lower.Start[i+1]; k++ {
				f.w[f.lower.Index[k]] = laneValue(values, len(f.lower.Index), int(k), lane)
			}
			d := diagonal[i*f.width+lane]
			mass := math.Abs(d)
			for k, j := range row {
				for q, c := range f.rows[j] {
					f.w[j] -= f.l[j][q*f.width+lane] * f.w[c]
				}
				l := f.w[j] / f.d[int(j)*f.width+lane]
				f.l[i][k*f.width+lane] = l
				d -= l * f.w[j]
				mass += math.Abs(l * f.w[j])
			}
			for _, j := range row {
				f.w[j] = 0
			}
			sign := 1.0
			if i >= f.positive {
				sign = -1
			}
			if !(sign*d > guard*mass) {
				guarded++
				if d = max(math.Abs(d), guard*mass); !(d > 0) {
					d = 1
				}
				d *= sign
			}
			f.d[i*f.width+lane] = d
		}
	}
	return guarded, ctx.Err()
}

// Solve overwrites x with K⁻¹x.
func (f *LDL) Solve(x []float64) {
	w := f.width
	for lane := range w {
		for i, row := range f.rows {
			for k, j := range row {
				x[i*w+lane] -= f.l[i][k*w+lane] * x[int(j)*w+lane]
			}
		}
		for i := range f.rows {
			x[i*w+lane] /= f.d[i*w+lane]
		}
		for i, row := range slices.Backward(f.rows) {
			for k, j := range row {
				x[int(j)*w+lane] -= f.l[i][k*w+lane] * x[i*w+lane]
			}
		}
	}
}

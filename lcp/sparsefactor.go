package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/linalg/lu"
	"github.com/optlayer/optlayer/internal/linalg/sparse"
)

// sparseFactor is LDLᵀ in a fixed order if M is symmetric and that meets only
// positive pivots, and otherwise LU with Markowitz's pivoting.
type sparseFactor struct {
	m           matrix
	isSymmetric bool

	// The symmetric part of M, on and below the diagonal.
	diagonal, lower []float64
	analysis        *sparse.Analysis
	ldl             *sparse.LDL

	lu     *lu.LU // of the transpose, whose columns are the rows of M; nil if ldl is the factor
	chosen []int  // the row of M at each position of lu
}

func newSparseFactor(ctx context.Context, m matrix) (_ *sparseFactor, err error) {
	n := len(m)
	f := &sparseFactor{m: m, isSymmetric: true, diagonal: make([]float64, n)}
	halves := make([][]lu.Entry, n) // of each entry off the diagonal, at the lower of its place and its mirror's
	if err := m.eachRow(ctx, func(i int, r row) {
		for k, column := range r.columns {
			if j := int(column); j == i {
				f.diagonal[i] = r.values[k]
			} else {
				halves[max(i, j)] = append(halves[max(i, j)], lu.Entry{Index: min(i, j), Value: r.values[k] / 2})
			}
		}
	}); err != nil {
		return nil, err
	}
	pattern := sparse.Pattern{Rows: n, Cols: n, Start: make([]int32, n+1)}
	for i, rest := range halves {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		slices.SortFunc(rest, func(a, b lu.Entry) int { return a.Index - b.Index })
		for len(rest) > 0 {
			e, mirror := rest[0], 0.0
			if rest = rest[1:]; len(rest) > 0 && rest[0].Index == e.Index {
				mirror, rest = rest[0].Value, rest[1:]
			}
			f.isSymmetric = f.isSymmetric && e.Value == mirror
			pattern.Index, f.lower = append(pattern.Index, int32(e.Index)), append(f.lower, e.Value+mirror)
		}
		pattern.Start[i+1] = int32(len(f.lower))
	}
	f.analysis, err = sparse.Analyse(ctx, &pattern, n, math.MaxInt)
	return f, err
}

// factorSymmetric factors the symmetric part of M plus share·diag(d), and reports whether that is definite.
func (f *sparseFactor) factorSymmetric(ctx context.Context, share float64, d []float64) (bool, error) {
	if f.ldl == nil {
		f.ldl = f.analysis.NewLDL(1)
	}
	guarded, err := f.ldl.Factor(ctx, f.lower, floats.AddScaledTo(make([]float64, len(d)), f.diagonal, share, d), 0, 1)
	return guarded == 0 && err == nil, err
}

func (f *sparseFactor) isDefinite(ctx context.Context, d []float64) (bool, error) {
	return f.factorSymmetric(ctx, 0.5, d)
}

func (f *sparseFactor) factorise(ctx context.Context, d []float64) (err error) {
	if f.lu = nil; f.isSymmetric {
		if definite, err := f.factorSymmetric(ctx, 1, d); definite || err != nil {
			return err
		}
	}
	rows := make([][]lu.Entry, len(d))
	if err := f.m.eachRow(ctx, func(i int, r row) {
		rows[i] = append(make([]lu.Entry, 0, len(r.columns)+1), lu.Entry{Index: i, Value: f.diagonal[i] + d[i]})
		for k, j := range r.columns {
			if int(j) != i {
				rows[i] = append(rows[i], lu.Entry{Index: int(j), Value: r.values[k]})
			}
		}
	}); err != nil {
		return err
	}
	if f.lu, f.chosen, err = lu.Factor(ctx, len(d), rows, 0); err == nil && slices.Contains(f.chosen, -1) {
		return errSingular
	}
	return err
}

func (f *sparseFactor) solve(v []float64, transposed bool) {
	if f.lu == nil {
		f.ldl.Solve(v)
		return
	}
	byPosition := slices.Clone(v)
	if transposed {
		f.lu.Solve(byPosition)
		for position, i := range f.chosen {
			v[i] = byPosition[position]
		}
		return
	}
	for position, i := range f.chosen {
		v[position] = byPosition[i]
	}
	f.lu.SolveTrans(v)
}

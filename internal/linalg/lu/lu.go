// Package lu factors the basis of a simplex method and keeps the factor up to
// date as its columns are exchanged.
//
// [Factor] finds B = L·U·D by Markowitz's rule with threshold pivoting. The
// column that was pivoted on row i takes position i of B, so neither solve
// permutes anything. Exchanges are kept in product form. That leaves L and U
// untouched, so a copy of a factor is free, and sensitivity analysis takes
// thousands of short excursions from one basis.
package lu

import "slices"

// Entry is a non-zero of a sparse vector.
type Entry struct {
	Index int
	Value float64
}

// eta is the identity matrix with entries added to the column of its pivot.
type eta struct {
	pivot   int
	entries []Entry
}

// triangle is a unit triangular matrix, as etas in the order of substitution.
type triangle []eta

func (t triangle) solve(x []float64) {
	for _, column := range t {
		column.eliminate(x)
	}
}

func (e eta) eliminate(x []float64) {
	if multiple := x[e.pivot]; multiple != 0 {
		for _, entry := range e.entries {
			x[entry.Index] -= multiple * entry.Value
		}
	}
}

// LU is a factored basis. Each triangle is held by columns and by rows, so
// that both solves can skip the zeros of their right-hand side.
type LU struct {
	// Vectorise lets later updates that are dense use the vector kernels, whose rounding depends on the processor.
	Vectorise bool

	l, u, lTrans, uTrans triangle
	diagonal             []float64
	exchanges            []exchange
	size, exchangeSize   int
}

// Clone returns a factor that can be updated without affecting f.
func (f *LU) Clone() *LU {
	clone := *f
	clone.exchanges = slices.Clip(f.exchanges)
	return &clone
}

// Solve overwrites x with B⁻¹x.
func (f *LU) Solve(x []float64) {
	f.l.solve(x)
	f.u.solve(x)
	f.divide(x)
	for _, e := range f.exchanges {
		e.solve(x)
	}
}

// SolveTrans overwrites x with B⁻ᵀx.
func (f *LU) SolveTrans(x []float64) {
	for _, e := range slices.Backward(f.exchanges) {
		e.solveTrans(x)
	}
	f.divide(x)
	f.uTrans.solve(x)
	f.lTrans.solve(x)
}

func (f *LU) divide(x []float64) {
	for i, d := range f.diagonal {
		if x[i] != 0 {
			x[i] /= d
		}
	}
}

// Update puts a column a at a position of B, given solved = B⁻¹a.
func (f *LU) Update(position int, solved []float64) {
	e := newExchange(position, solved, f.Vectorise)
	f.exchanges = append(f.exchanges, e)
	f.exchangeSize += len(e.entries) + len(e.full)/vectorGain
}

// Updates returns the number of updates since the basis was factored.
func (f *LU) Updates() int { return len(f.exchanges) }

const (
	// A factorisation costs as much as dozens of solves, so fewer updates than this never repay it.
	fewestUpdates = 40
	// Rounding errors build up along the product, however sparse it is.
	mostUpdates = 250
)

// Stale reports whether factoring afresh would be quicker or safer than going on.
func (f *LU) Stale() bool {
	return f.Updates() >= mostUpdates || f.Updates() >= fewestUpdates && f.exchangeSize > 2*f.size
}

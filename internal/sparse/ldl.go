package sparse

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/dense"
)

// LDL is the factor of one matrix, or of eight interleaved ones. It is not safe
// for concurrent use.
//
// It holds W = LD and D⁻¹, so K = WD⁻¹Wᵀ. A column of W needs no division, and
// one that no other column updates is simply a column of K.
type LDL struct {
	nodes, entries, width int
	single                *singleFactor // at width 1
	lanes                 *laneFactor   // at width 8
}

// NewLDL allocates a factor of width 1 or 8. Width 8 is for small patterns: its
// index lists, which all the factors of an analysis share, grow with the flops.
func (a *Analysis) NewLDL(width int) *LDL {
	f := &LDL{nodes: a.graph.Rows, entries: len(a.graph.Index) / 2, width: width}
	switch width {
	case 1:
		f.single = newSingleFactor(a.layout())
	case dense.Lanes:
		f.lanes = newLaneFactor(a.program())
	default:
		panic(badWidth)
	}
	return f
}

// Factor factors the matrix with the given signed diagonal, of f's width, and
// the given values below it, in the order of the analysed pattern. At width 8
// the values are either shared by the lanes or interleaved. It keeps neither.
//
// The mass of pivot i is |Kᵢᵢ| + Σₖ Lᵢₖ²|Dₖ|, the size of the terms summed into
// it. A pivot that has the wrong sign, or is smaller than guard times its mass,
// is lost in rounding. It is replaced by max(|pivot|, guard·mass) with the right
// sign, or by ±1 if that is 0 or NaN, and counted, once for each lane. This rule
// does not depend on how rows and columns are scaled.
//
// A large factorisation runs on up to workers goroutines, with the same result,
// bit for bit, for any number. With one worker Factor does not allocate. The
// only error is the context's, after which the factor is unusable.
func (f *LDL) Factor(ctx context.Context, values, diagonal []float64, guard float64, workers int) (guarded int, err error) {
	if len(diagonal) != f.nodes*f.width || len(values) != f.entries && len(values) != f.entries*f.width {
		panic(badLength)
	}
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	if f.lanes != nil {
		return f.lanes.factor(values, diagonal, guard), nil
	}
	return f.single.factor(ctx, values, diagonal, guard, workers)
}

// Solve overwrites x, of f's width, with K⁻¹x. It does not allocate.
func (f *LDL) Solve(x []float64) {
	if len(x) != f.nodes*f.width {
		panic(badLength)
	}
	if f.lanes != nil {
		f.lanes.solve(x)
		return
	}
	f.single.solve(x)
}

// A pivot is a diagonal entry under elimination, and its mass.
type pivot struct{ value, mass float64 }

// subtract takes one term from the pivot.
func (p *pivot) subtract(term float64) {
	p.value -= term
	p.mass += math.Abs(term)
}

// invert returns the reciprocal of a finished pivot, after the guard, and the
// number of pivots replaced: 0 or 1.
func (p pivot) invert(positive bool, guard float64) (inverse float64, guarded int) {
	sign := -1.0
	if positive {
		sign = 1
	}
	floor := guard * p.mass
	if size := sign * p.value; size >= floor && size > 0 {
		return 1 / p.value, 0
	}
	if size := max(math.Abs(p.value), floor); size > 0 {
		return sign / size, 1
	}
	return sign, 1
}

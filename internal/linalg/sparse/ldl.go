package sparse

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// LDL is the factor of one matrix, or of eight interleaved ones. It is not safe
// for concurrent use.
//
// It holds W = LD and D⁻¹, so K = WD⁻¹Wᵀ. A column of W needs no division, and
// one that no other column updates is simply a column of K.
type LDL struct {
	nodes, entries, width int
	storage
}

// A storage is one way to keep a factor.
type storage interface {
	// load copies those values that serve for many factorisations.
	load(values []float64)
	factor(ctx context.Context, values, diagonal []float64, guard float64, workers int) (guarded int, err error)
	solve(x []float64)
}

// NewLDL allocates a factor of width 1 or 8. Width 8 is for small patterns: its
// index lists, which all the factors of an analysis share, grow with the flops.
func (a *Analysis) NewLDL(width int) *LDL {
	f := &LDL{nodes: a.graph.Rows, entries: len(a.graph.Index) / 2, width: width}
	switch width {
	case 1:
		if t := a.tiling(); t != nil {
			f.storage = newTiledFactor(t)
		} else {
			f.storage = newSingleFactor(a.layout())
		}
	case dense.Lanes:
		if p := a.blocks(); p != nil {
			f.storage = newBlockFactor(p, f.nodes)
		} else {
			f.storage = newLaneFactor(a.program())
		}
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
// it. Every pivot is moved away from zero by guard·mass, which outweighs its
// rounding error: the factor is that of a nearby matrix that is quasi-definite
// for sure. A pivot that still lacks the right sign is first given it, with
// [dense.Overshoot] times its size, and is counted, once for each lane. If the
// result is 0 or NaN it becomes ±1. None of this depends on how rows and
// columns are scaled. Once NaN has spread, the count may include padding.
//
// A large factorisation runs on up to workers goroutines, with the same result,
// bit for bit, for any number. With one worker Factor does not allocate. The
// only error is the context's, after which the factor is unusable.
func (f *LDL) Factor(ctx context.Context, values, diagonal []float64, guard float64, workers int) (guarded int, err error) {
	f.checkLengths(values, diagonal)
	f.load(values)
	return f.Refactor(ctx, values, diagonal, guard, workers)
}

// Refactor is a faster [LDL.Factor], for values that are the same as in the latest call of that.
func (f *LDL) Refactor(ctx context.Context, values, diagonal []float64, guard float64, workers int) (guarded int, err error) {
	f.checkLengths(values, diagonal)
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	return f.factor(ctx, values, diagonal, guard, workers)
}

func (f *LDL) checkLengths(values, diagonal []float64) {
	if len(diagonal) != f.nodes*f.width || len(values) != f.entries && len(values) != f.entries*f.width {
		panic(badLength)
	}
}

// Solve overwrites x, of f's width, with K⁻¹x. It does not allocate.
func (f *LDL) Solve(x []float64) {
	if len(x) != f.nodes*f.width {
		panic(badLength)
	}
	f.solve(x)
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
	size := sign * p.value
	if !(size > 0) {
		size, guarded = -dense.Overshoot*size, 1
	}
	if size += guard * p.mass; size > 0 {
		return sign / size, guarded
	}
	return sign, 1
}

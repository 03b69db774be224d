package lcp

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// leafColumns are eliminated one by one; wider blocks are halved, so that most work is in products.
	leafColumns = 8
	// pollFlops is some milliseconds of a product, after which the context gets a look.
	pollFlops = 1 << 29
	// stripRows is the fewest for which a product runs at full speed.
	stripRows = 64
)

// denseFactor is PA = LU. Unlike LAPACK's, it can be interrupted.
type denseFactor struct {
	m      matrix
	lu     dense.Matrix
	pivots []int // row k was exchanged with row pivots[k]; none if A must be definite
}

func (f *denseFactor) load(ctx context.Context, d []float64) error {
	f.lu.Resize(len(d), len(d))
	for i, r := range f.m {
		if err := ctx.Err(); err != nil {
			return err
		}
		to := f.lu.Row(i)
		clear(to)
		for k, j := range r.columns {
			to[j] = r.values[k]
		}
		to[i] += d[i]
	}
	return nil
}

func (f *denseFactor) factorise(ctx context.Context, d []float64) error {
	if err := f.load(ctx, d); err != nil {
		return err
	}
	f.pivots = slices.Grow(f.pivots[:0], len(d))[:len(d)]
	return f.eliminate(ctx, 0, len(d))
}

// isDefinite eliminates without exchanges: a symmetric matrix is definite if every pivot is then positive.
func (f *denseFactor) isDefinite(ctx context.Context, d []float64) (bool, error) {
	if err := f.load(ctx, d); err != nil {
		return false, err
	}
	if err := f.m.eachRow(ctx, func(i int, r row) {
		for k, j := range r.columns {
			f.lu.Row(int(j))[i] += r.values[k]
		}
	}); err != nil {
		return false, err
	}
	f.pivots = nil
	err := f.eliminate(ctx, 0, len(d))
	if errors.Is(err, errSingular) {
		return false, nil
	}
	return err == nil, err
}

// eliminate is Toledo's recursive LU of the columns in [from, to), to which all earlier ones have been applied.
func (f *denseFactor) eliminate(ctx context.Context, from, to int) error {
	if to-from <= leafColumns {
		return f.eliminateLeaf(ctx, from, to)
	}
	a, half := f.lu, halve(from, to)
	if err := f.eliminate(ctx, from, half); err != nil {
		return err
	}
	if err := f.substitute(ctx, from, half, a.View(0, half, half, to-half)); err != nil {
		return err
	}
	below := a.Rows - half
	err := subtractProduct(ctx, a.View(half, half, below, to-half), a.View(half, from, below, half-from), a.View(from, half, half-from, to-half))
	if err != nil {
		return err
	}
	return f.eliminate(ctx, half, to)
}

// halve cuts between leaves.
func halve(from, to int) int { return from + max(1, (to-from)/(2*leafColumns))*leafColumns }

func (f *denseFactor) eliminateLeaf(ctx context.Context, from, to int) error {
	a := f.lu
	for k := from; k < to; k++ {
		if f.pivots != nil {
			f.exchange(k)
		}
		top := a.Row(k)[k:to]
		if pivot := top[0]; pivot == 0 || !dense.AllFinite(top) || f.pivots == nil && pivot < 0 {
			return errSingular
		}
		for i := k + 1; i < a.Rows; i++ {
			r := a.Data[i*a.Stride+k:][:len(top)]
			multiple := r[0] / top[0]
			for j, v := range top {
				r[j] -= multiple * v
			}
			r[0] = multiple
		}
	}
	return ctx.Err()
}

// exchange brings the largest entry that is left in column k to the diagonal.
func (f *denseFactor) exchange(k int) {
	a, best, largest := f.lu, k, 0.0
	for i := k; i < a.Rows; i++ {
		if size := math.Abs(a.Data[i*a.Stride+k]); size > largest {
			best, largest = i, size
		}
	}
	if f.pivots[k] = best; best != k {
		top, other := a.Row(k), a.Row(best)
		for j := range top {
			top[j], other[j] = other[j], top[j]
		}
	}
}

// substitute solves, in the rows [from, to) of b, with the block of L on those rows.
func (f *denseFactor) substitute(ctx context.Context, from, to int, b dense.Matrix) error {
	if to-from <= leafColumns {
		for i := from + 1; i < to; i++ {
			for k, multiple := range f.lu.Row(i)[from:i] {
				floats.AddScaled(b.Row(i), -multiple, b.Row(from+k))
			}
		}
		return nil
	}
	half := halve(from, to)
	if err := f.substitute(ctx, from, half, b); err != nil {
		return err
	}
	err := subtractProduct(ctx, b.View(half, 0, to-half, b.Cols), f.lu.View(half, from, to-half, half-from), b.View(from, 0, half-from, b.Cols))
	if err != nil {
		return err
	}
	return f.substitute(ctx, half, to, b)
}

// subtractProduct takes AB from C, a strip of rows at a time.
func subtractProduct(ctx context.Context, c, a, b dense.Matrix) error {
	strip := max(stripRows, pollFlops/(2*b.Rows*b.Cols))
	for i := 0; i < c.Rows; i += strip {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows := min(strip, c.Rows-i)
		dense.MulAddTo(c.View(i, 0, rows, c.Cols), -1, a.View(i, 0, rows, a.Cols), b)
	}
	return nil
}

func (f *denseFactor) solve(v []float64, transposed bool) {
	if transposed {
		f.solveTransposed(v)
		return
	}
	for k, i := range f.pivots {
		v[k], v[i] = v[i], v[k]
	}
	for i := range v {
		v[i] -= floats.Dot(f.lu.Row(i)[:i], v[:i])
	}
	for i := range slices.Backward(v) {
		r := f.lu.Row(i)
		v[i] = (v[i] - floats.Dot(r[i+1:], v[i+1:])) / r[i]
	}
}

func (f *denseFactor) solveTransposed(v []float64) {
	for i := range v {
		r := f.lu.Row(i)
		v[i] /= r[i]
		floats.AddScaled(v[i+1:], -v[i], r[i+1:])
	}
	for i := range slices.Backward(v) {
		floats.AddScaled(v[:i], -v[i], f.lu.Row(i)[:i])
	}
	for k, i := range slices.Backward(f.pivots) {
		v[k], v[i] = v[i], v[k]
	}
}

package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// Corrections are Newton steps on linear equations. The fewest are a solve and one
	// refinement; more are for rows whose terms are far smaller than those of the others.
	leastCorrections, mostCorrections = 2, 6
	// mostDrift is how many times its natural size x may be from the least solution.
	// An iteration that starts at firstSize in the right units stays within that.
	mostDrift = 1e3
	// reinedDrift is where one that went further is put: far enough out for the signs that need it.
	reinedDrift = firstSize
)

// solveBasis solves the equations of a basis, whatever signs that gives. Of many solutions it takes one like near.
func (p *scaled) solveBasis(ctx context.Context, j *jacobian, near []float64) (balance, error) {
	least, err := p.refine(ctx, j, make([]float64, len(near)))
	if err != nil || !j.isSingular() {
		return least, err
	}
	x := make([]float64, len(near))
	for _, i := range j.moving {
		x[i] = near[i]
	}
	nearest, err := p.refine(ctx, j, x)
	if err != nil {
		return nearest, err
	}
	if x = p.rein(least, nearest.x); slices.Equal(x, nearest.x) {
		return nearest, nil
	}
	return p.refine(ctx, j, x)
}

// refine corrects x, in place, until the equations of a basis hold or it has tried enough.
func (p *scaled) refine(ctx context.Context, j *jacobian, x []float64) (balance, error) {
	b := p.balance(x)
	isOut := func(i int) bool { return !b.vanishes(i) }
	for k := 0; k < leastCorrections || k < mostCorrections && slices.ContainsFunc(j.moving, isOut); k++ {
		if err := ctx.Err(); err != nil {
			return b, err
		}
		correction, err := j.solve(ctx, b.rows, false)
		if err != nil {
			return b, err
		}
		floats.Sub(x, correction)
		b = p.balance(x)
	}
	return b, nil
}

// rein draws one solution of singular equations towards the least. Where x can grow at no cost it
// stays as large as the start, which a huge entry of q sets, and its rounding could hide any error.
func (p *scaled) rein(least balance, far []float64) []float64 {
	smallest := 1.0 // the scale for a group that has none of its own
	sizes := slices.Clone(least.x)
	for i, q := range p.q {
		if q != 0 {
			smallest = min(smallest, math.Abs(q))
		}
		if !p.free[i] {
			sizes[i] = max(math.Abs(sizes[i]), -least.rows[i])
		}
	}
	sizes = p.groups.largest(sizes)
	x, drift := slices.Clone(far), floats.SubTo(make([]float64, len(far)), far, least.x)
	for i, distance := range p.groups.largest(drift) {
		if size := max(sizes[i], min(smallest, p.one(i))); distance > mostDrift*size {
			x[i] = least.x[i] + reinedDrift*size*(drift[i]/distance)
		}
	}
	return x
}

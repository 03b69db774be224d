package lcp

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// rankCut is the singular value, in units, below which a direction is taken to be
	// one of rounding error: some thousands of rounding units.
	rankCut = 1e-12
	// powerSteps find the order of magnitude of the least singular value.
	powerSteps = 4
	// Each filter leaves a thousandth of a null direction, and a solve magnifies it by 1/rankCut.
	// So many filters before the solve and after it leave less than rounding does.
	filters = 5
	// refinements undo the filters' damping of every direction that is well above the cut.
	refinements = 12
	// settled is a relative correction that shows refinement to have done its work.
	settled = 1e-13
)

// inverse is the pseudo-inverse of a monotone matrix A = M + diag(d).
//
// A and its transpose have the same null space, so that is orthogonal to the range.
// If A is singular, R = (A + δI)⁻¹ is factored in its place, for a δ at the cut.
// Then I − δR is nearly the projection on the range, where R is nearly A⁺. Unlike
// a singular value decomposition, this keeps the zeros of M and can be interrupted.
type inverse struct {
	m        matrix
	diagonal []float64
	factor   factor
	shift    float64 // δ, or 0 if A is not singular
}

func newInverse(ctx context.Context, m matrix, d []float64) (*inverse, error) {
	f, err := newFactor(ctx, m)
	if err != nil {
		return nil, err
	}
	a := &inverse{m: m, diagonal: d, factor: f}
	switch err := f.factorise(ctx, d); {
	case err == nil && a.leastSingularValue() > rankCut:
		return a, nil
	case err != nil && !errors.Is(err, errSingular):
		return nil, err
	}
	sums, err := m.absoluteSums(ctx)
	if err != nil {
		return nil, err
	}
	a.shift = rankCut * max(1, floats.Max(sums)/2) // which bounds the largest singular value
	shifted := slices.Clone(d)
	floats.AddConst(a.shift, shifted)
	return a, f.factorise(ctx, shifted)
}

// leastSingularValue estimates it by the power method. It is 0 or NaN if that overflows.
func (a *inverse) leastSingularValue() float64 {
	random, v := rand.New(rand.NewPCG(1, 1)), make([]float64, len(a.m))
	for i := range v {
		v[i] = random.NormFloat64()
	}
	for step := range powerSteps {
		floats.Scale(1/floats.Norm(v, 2), v)
		a.factor.solve(v, step%2 == 1)
	}
	return 1 / floats.Norm(v, 2)
}

// apply returns A⁺v, or its transpose times v.
func (a *inverse) apply(ctx context.Context, v []float64, transposed bool) ([]float64, error) {
	if a.shift == 0 {
		x := slices.Clone(v)
		a.factor.solve(x, transposed)
		return x, nil
	}
	x, step := make([]float64, len(v)), make([]float64, len(v))
	for range refinements {
		clear(step)
		a.m.addProduct(step, x, transposed)
		for i, d := range a.diagonal {
			step[i] = v[i] - step[i] - d*x[i]
		}
		a.filter(ctx, step, transposed)
		a.factor.solve(step, transposed)
		a.filter(ctx, step, transposed)
		if floats.Add(x, step); ctx.Err() != nil || floats.Norm(step, 2) <= settled*floats.Norm(x, 2) {
			break
		}
	}
	return x, ctx.Err()
}

// filter takes from v its part in the null space.
func (a *inverse) filter(ctx context.Context, v []float64, transposed bool) {
	solved := make([]float64, len(v))
	for pass := 0; pass < filters && ctx.Err() == nil; pass++ {
		copy(solved, v)
		a.factor.solve(solved, transposed)
		floats.AddScaled(v, -a.shift, solved)
	}
}

package lcp

import (
	"context"
	"errors"
)

const (
	// sparseOrder is the least at which ordering a pattern can pay.
	sparseOrder = 100
	// sparseShare is the density beyond which a factor all but fills in.
	sparseShare = 0.1
	// indexedEffort is how many operations of a dense product take as long as one of a sparse elimination.
	indexedEffort = 30
)

var errSingular = errors.New("lcp: a pivot is zero or not finite")

// factor solves with a monotone matrix plus a diagonal. Each of its long
// computations stops soon after the context ends, with that error.
type factor interface {
	// factorise prepares to solve with M + diag(d). It may fail with errSingular.
	factorise(ctx context.Context, d []float64) error
	// solve overwrites v with the inverse times v, or with its transpose times v.
	solve(v []float64, transposed bool)
	// isDefinite reports whether M + Mᵀ + diag(d) is positive definite. It discards the factors.
	isDefinite(ctx context.Context, d []float64) (bool, error)
}

// newFactor chooses the quicker kind for m by its zeros, however the caller stored it.
func newFactor(ctx context.Context, m matrix) (factor, error) {
	if n := float64(len(m)); m.isSparse() {
		f, err := newSparseFactor(ctx, m)
		if err != nil {
			return nil, err
		}
		if f.isSymmetric || indexedEffort*f.analysis.Flops() < n*n*n/3 {
			return f, nil
		}
	}
	return &denseFactor{m: m}, nil
}

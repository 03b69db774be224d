package kkt

import (
	"context"
	"fmt"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// entryRounding is the relative error allowed in each entry of Q: what
	// float32 arithmetic or a file with six digits leaves behind.
	entryRounding = 5e-6
	// arithmeticRounding is the same for a Q that was computed in float64.
	arithmeticRounding = 1e-13
	// cancellation is how far from zero, relative to the largest diagonal
	// entry, a diagonal entry may be that should have cancelled exactly.
	cancellation = 1e-14
	// definitePivot is the least share of its diagonal entry that every pivot
	// must keep before Q is inverted without regularisation.
	definitePivot = 1e-8
)

// convexity is the scratch space of the check.
type convexity struct {
	radius, lifted []float64
	lower          compressed
	ldl            reusedLDL
}

// checkConvex accepts Q if it is definite once each diagonal entry is lifted by
// the most that rounding its row could have taken away.
func (h *Hessian) checkConvex(ctx context.Context, analyses *Analyses) error {
	h.doubt = 0
	h.isDefinite = h.coupling.isFull && h.factorFull(h.diagonal, definitePivot)
	if h.isDefinite {
		return nil
	}
	noise := cancellation * largest(dense.MaxAbs(h.diagonal))
	for j, q := range h.diagonal {
		if q < -noise {
			return notConvex(fmt.Sprintf("has %g at (%d, %d)", q, j, j))
		}
		h.diagonal[j] = max(q, 0)
	}
	noise = max(noise, negligible)
	if h.isDiagonal() || h.measureRows(noise) {
		return nil
	}
	for _, rounding := range [...]float64{arithmeticRounding, entryRounding} {
		if definite, err := h.isDefiniteWithin(ctx, rounding, noise, analyses); definite || err != nil {
			return err
		}
		h.doubt = entryRounding * (1 + largest(dense.MaxAbs(h.radius)))
	}
	return notConvex("has a negative eigenvalue beyond rounding")
}

// measureRows finds the radii of Gershgorin's discs as if Q had a unit
// diagonal, and reports whether they already prove convexity.
func (h *Hessian) measureRows(noise float64) (dominant bool) {
	n := len(h.diagonal)
	h.lifted, h.radius = resize(h.lifted, n), resize(h.radius, n)
	root := h.lifted
	for j, q := range h.diagonal {
		root[j] = 1 / math.Sqrt(q+noise)
	}
	clear(h.radius)
	h.coupling.each(func(i, j int, q float64) { h.radius[i] += math.Abs(q * root[j]) })
	dominant = true
	for j := range h.radius {
		// No row of a convex matrix has a radius above n, so a larger one earns no allowance.
		h.radius[j] = min(h.radius[j]*root[j], float64(n))
		dominant = dominant && h.radius[j] <= 1
	}
	return dominant
}

func (h *Hessian) isDefiniteWithin(ctx context.Context, rounding, noise float64, analyses *Analyses) (bool, error) {
	for j, q := range h.diagonal {
		h.lifted[j] = (q + noise) * (1 + rounding*(1+h.radius[j]))
	}
	if h.coupling.isFull {
		return h.factorFull(h.lifted, pivotGuard), nil
	}
	return h.factorCompressed(ctx, analyses)
}

func (h *Hessian) factorFull(diagonal []float64, guard float64) (definite bool) {
	h.factor.Reset(len(diagonal), 1)
	h.factor.Load(h.coupling.full)
	h.factor.AddDiagonal(diagonal)
	return h.factor.Factor(guard) == 0
}

func (h *Hessian) factorCompressed(ctx context.Context, analyses *Analyses) (definite bool, err error) {
	n := len(h.diagonal)
	h.lower.begin(n, h.coupling.stored()/2)
	h.lower.appendLower(&h.coupling.byRow)
	analysis, err := analyses.hessian.analyse(ctx, &h.lower.Pattern, n)
	if err != nil {
		return false, err
	}
	h.ldl.fit(analysis, 1)
	guarded, err := h.ldl.Factor(ctx, h.lower.values, h.lifted, pivotGuard, 1)
	return guarded == 0, err
}

func notConvex(found string) error {
	return &problem.InputError{Block: "Q", Reason: found + ", expected a positive semidefinite matrix", Err: problem.ErrNotConvex}
}

// largest folds the partial maxima of a vector of width 1.
func largest(parts dense.Scalar) float64 {
	most := parts[0]
	for _, part := range parts[1:] {
		if part > most {
			most = part
		}
	}
	return most
}

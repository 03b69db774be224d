package kkt

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Hessian is a checked copy of the symmetric part of Q.
type Hessian struct {
	diagonal []float64
	coupling operand // the entries off the diagonal

	// A full Q that is safely definite keeps its factor.
	isDefinite bool
	factor     dense.Cholesky

	doubt float64 // see Matrices.Doubt
	convexity
}

// Load copies q, which is absent or n×n, and checks that it is convex.
func (h *Hessian) Load(ctx context.Context, q mat.Matrix, n int, analyses *Analyses) error {
	h.diagonal = resize(h.diagonal, n)
	if h.coupling.readFull(n, q) && !isDiagonal(h.coupling.full) {
		h.splitFull()
	} else {
		h.splitEntries(q, n)
	}
	if !dense.AllFinite(h.diagonal) || !h.coupling.isFinite() {
		return problem.CheckMatrix("Q", q)
	}
	return h.checkConvex(ctx, analyses)
}

func (h *Hessian) isDiagonal() bool { return h.coupling.stored() == 0 }

func isDiagonal(q dense.Matrix) bool {
	for i := range q.Rows {
		for j, v := range q.Row(i) {
			if v != 0 && i != j {
				return false
			}
		}
	}
	return true
}

// splitFull moves the diagonal out of the full copy and averages the rest with its transpose.
func (h *Hessian) splitFull() {
	q := h.coupling.full
	for i := range q.Rows {
		row := q.Row(i)
		h.diagonal[i], row[i] = row[i], 0
	}
	dense.Symmetrise(q)
}

func (h *Hessian) splitEntries(q mat.Matrix, n int) {
	entries := &h.coupling.entries
	entries.reset(2 * problem.Stored(q))
	clear(h.diagonal)
	problem.EachEntry(q, func(i, j int, v float64) {
		if i == j {
			h.diagonal[i] += v
			return
		}
		entries.add(i, j, v/2)
		entries.add(j, i, v/2)
	})
	h.coupling.compressEntries(n, n)
}

package conic

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// denseSystem eliminates every block into H = Q + FᵀΘ⁻¹F, and leaves the equalities A to a Schur
// complement. H also gets a multiple of AᵀA, which changes no solution, and makes it definite if any can be.
type denseSystem struct {
	y       *system
	hessian dense.Matrix // off its diagonal; without rows if that is zero
	rows    dense.Matrix // A, then the general inequalities
	weights []float64
	columns dense.Matrix // Aᵀ

	h, schur dense.Cholesky
	solved   dense.Matrix // U⁻ᵀAᵀ, where H = UᵀU
	spare    dense.Matrix
	scratch  []float64

	sharpener sharpener
}

// cost returns the work of an iteration, but for the semidefinite cones, which cost the same either way; and the entries to store.
func (*denseSystem) cost(y *system) (work, entries float64) {
	n, equalities, rows := float64(y.n), float64(y.equalities), float64(y.equalities+y.linear-y.singles)
	work = n*n*(n/3+rows+equalities) + equalities*equalities*(n+equalities/3) + 20*n*(n+equalities)
	entries = n*(n+rows+2*equalities) + equalities*equalities
	for i, c := range y.curved {
		if support := float64(len(y.supports.of(i))); c.Kind == problem.SecondOrder {
			work, entries = work+float64(c.Size)*support*(support+20), entries+2*float64(c.Size)*support
		}
	}
	return work, entries
}

func (s *denseSystem) fit(y *system) {
	s.y = y
	for i := range y.cones.blocks {
		y.cones.blocks[i].kept = nil
	}
	for i := range y.cones.curved {
		y.supports.bind(&y.form, i, &y.cones.curved[i])
	}
	s.hessian.Resize(0, 0)
	if y.q.Entries() > 0 {
		s.hessian.Resize(y.n, y.n)
		expand(s.hessian, &y.q, 0)
	}
	s.rows.Resize(y.equalities+y.linear-y.singles, y.n)
	expand(s.equalityRows(), &y.f, 0)
	expand(s.rows.View(y.equalities, 0, y.linear-y.singles, y.n), &y.f, y.singles)
	s.weights, s.scratch = dense.Resize(s.weights, s.rows.Rows), dense.Resize(s.scratch, y.equalities)
	if s.h.Reset(y.n, 1); y.equalities > 0 {
		s.schur.Reset(y.equalities, 1)
		s.columns.Resize(y.n, y.equalities)
		s.solved.Resize(y.n, y.equalities)
		dense.Transpose(s.columns, s.equalityRows())
	}
}

func (s *denseSystem) equalityRows() dense.Matrix { return s.rows.View(0, 0, s.y.equalities, s.y.n) }

// expand copies rows of a, from the first on.
func expand(dst dense.Matrix, a *kkt.Operand, first int) {
	for i := range dst.Rows {
		row := dst.Row(i)
		clear(row)
		columns, values := a.Row(first + i)
		for k, j := range columns {
			row[j] = values[k]
		}
	}
}

func (s *denseSystem) factor(_ context.Context, diagonal []float64, delta float64) error {
	y := s.y
	s.h.Workers, s.schur.Workers = y.in.settings.Workers, y.in.settings.Workers
	if y.hasObjective && s.hessian.Rows > 0 {
		s.h.Load(s.hessian)
	} else {
		s.h.Load(dense.Matrix{})
	}
	fill(s.weights[:y.equalities], y.dualUnit/y.primalUnit)
	dense.Reciprocal(s.weights[y.equalities:], y.theta[y.singles:y.linear])
	s.h.AddGram(s.rows, s.weights)
	s.addCones(s.h.Unfactored())
	kkt.FactorWith(&s.h, diagonal)
	if s.sharpener.isSharp = y.wantsSharp && s.canSharpen(); s.sharpener.isSharp {
		s.sharpen(diagonal)
	}
	if y.equalities > 0 {
		dense.Copy(s.solved, s.columns)
		if s.h.ForwardMatrix(s.solved); s.sharpener.isSharp {
			s.sharpener.second.ForwardMatrix(s.solved)
		}
		s.schur.Load(dense.Matrix{})
		s.schur.AddGram(s.solved, nil)
		fill(s.scratch, delta)
		kkt.FactorWith(&s.schur, s.scratch)
	}
	return nil
}

func (s *denseSystem) addCones(h dense.Matrix) {
	for i, b := range s.y.cones.curved {
		if support := s.y.supports.of(i); len(support) > 0 && int(support[len(support)-1]-support[0]) == len(support)-1 {
			b.Cone.(cone.Condenser).Condense(h.View(int(support[0]), int(support[0]), len(support), len(support)))
			continue
		}
		support, part := s.y.condense(i, &s.spare)
		for p, j := range support {
			from, to := part.Row(p)[p:], h.Row(int(j))
			for q, column := range support[p:] {
				to[column] += from[q]
			}
		}
	}
}

func (s *denseSystem) solve(v *stacked) {
	t := v.z[:s.y.equalities]
	dense.Mul(s.scratch, s.weights, t)
	dense.MulTransVec(v.x, s.equalityRows(), s.scratch, 1)
	if s.h.Forward(v.x); s.sharpener.isSharp {
		s.sharpener.second.Forward(v.x)
	}
	if len(t) > 0 {
		dense.Neg(t, t)
		dense.MulTransVec(t, s.solved, v.x, 1)
		s.schur.Forward(t)
		s.schur.Backward(t)
		dense.Neg(s.scratch, t)
		dense.MulVec(v.x, s.solved, s.scratch, 1)
	}
	if s.sharpener.isSharp {
		s.sharpener.second.Backward(v.x)
	}
	s.h.Backward(v.x)
}

package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// normalSystem serves a diagonal Q with few rows. With H = Q + D it solves the
// normal equations
//
//	(CH⁻¹Cᵀ + E) dy = CH⁻¹r − t,   dx = H⁻¹(r − Cᵀdy).
type normalSystem struct {
	*Matrices
	inverse    []float64 // H⁻¹
	scaled     []float64
	schur      dense.Cholesky
	correction correction
}

func (s *normalSystem) attach(m *Matrices) System {
	s.Matrices = m
	s.inverse, s.scaled = dense.Resize(s.inverse, m.N*m.Width), dense.Resize(s.scaled, m.N*m.Width)
	s.schur.Reset(m.M, m.Width)
	if m.sharesGram {
		s.correction.reserve(m)
	}
	return s
}

func (s *normalSystem) Factor(_ context.Context, diagonal []float64, workers int) error {
	s.schur.Workers = workers
	d, e := s.split(diagonal)
	dense.Add(s.inverse, s.diagonal, d)
	dense.Reciprocal(s.inverse, s.inverse)
	if corrected := s.sharesGram && (s.loadFromFree() || s.loadFromPinned()); !corrected {
		s.loadGram(&s.schur, dense.Matrix{}, s.columns, s.inverse)
	}
	FactorWith(&s.schur, e)
	return nil
}

// Solve reads C as the residuals do, and not its transposed copy, which would crowd it out of the cache.
func (s *normalSystem) Solve(v []float64) {
	x, y := s.split(v)
	dense.Mul(s.scaled, s.inverse, x)
	dense.Neg(y, y)
	s.c.mul(y, s.scaled, s.Width)
	s.schur.Forward(y)
	s.schur.Backward(y)

	clear(s.scaled)
	s.c.mulTrans(s.scaled, y, s.Width)
	dense.Sub(x, x, s.scaled)
	dense.Mul(x, x, s.inverse)
}

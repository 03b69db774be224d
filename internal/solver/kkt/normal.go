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
	inverse []float64 // H⁻¹
	scaled  []float64
	schur   dense.Cholesky
}

func (s *normalSystem) attach(m *Matrices) System {
	s.Matrices = m
	s.inverse, s.scaled = dense.Resize(s.inverse, m.N*m.Width), dense.Resize(s.scaled, m.N*m.Width)
	s.schur.Reset(m.M, m.Width)
	return s
}

func (s *normalSystem) Factor(_ context.Context, diagonal []float64, workers int) error {
	s.schur.Workers = workers
	d, e := s.split(diagonal)
	dense.Add(s.inverse, s.diagonal, d)
	dense.Reciprocal(s.inverse, s.inverse)
	s.loadGram(&s.schur, dense.Matrix{}, s.columns, s.inverse)
	factorWith(&s.schur, e)
	return nil
}

func (s *normalSystem) Solve(v []float64) {
	x, y := s.split(v)
	dense.Mul(s.scaled, s.inverse, x)
	dense.Neg(y, y)
	dense.MulTransVec(y, s.columns, s.scaled, s.Width)
	s.schur.Forward(y)
	s.schur.Backward(y)

	clear(s.scaled)
	dense.MulVec(s.scaled, s.columns, y, s.Width)
	dense.Sub(x, x, s.scaled)
	dense.Mul(x, x, s.inverse)
}

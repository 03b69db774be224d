package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// factoredSystem serves a definite Q = UᵀU without bounds. D is then only
// regularisation, which such a Q does not need, so with V = U⁻ᵀCᵀ
//
//	(VᵀV + E) dy = VᵀU⁻ᵀr − t,   dx = U⁻¹(U⁻ᵀr − V dy),
//
// and an iteration changes nothing but the diagonal E.
type factoredSystem struct {
	*Matrices
	negated []float64
	schur   dense.Cholesky
}

func (m *Matrices) prepareFactored() {
	m.transposeRows(m.M)
	m.factor.ForwardMatrix(m.columns)
	m.gram.Resize(m.M, m.M)
	clearMatrix(m.gram)
	dense.Gram(m.gram, m.columns, nil)
}

func (s *factoredSystem) attach(m *Matrices) System {
	s.Matrices = m
	s.negated = dense.Resize(s.negated, m.M*m.Width)
	s.schur.Reset(m.M, m.Width)
	return s
}

func (s *factoredSystem) Factor(_ context.Context, diagonal []float64, workers int) error {
	s.schur.Workers = workers
	_, e := s.split(diagonal)
	s.schur.Load(s.gram)
	factorWith(&s.schur, e)
	return nil
}

func (s *factoredSystem) Solve(v []float64) {
	x, y := s.split(v)
	s.factor.Forward(x)
	dense.Neg(y, y)
	dense.MulTransVec(y, s.columns, x, s.Width)
	s.schur.Forward(y)
	s.schur.Backward(y)

	dense.Neg(s.negated, y)
	dense.MulVec(x, s.columns, s.negated, s.Width)
	s.factor.Backward(x)
}

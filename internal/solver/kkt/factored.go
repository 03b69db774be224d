package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// absentRow is the multiple of its diagonal entry of VᵀV above which E takes a
// row out of the system. No iterate comes near it, but an inactive side does.
const absentRow = 1e60

// factoredSystem serves a definite Q = UᵀU without bounds. D is then only
// regularisation, which such a Q does not need, so with V = U⁻ᵀCᵀ
//
//	(VᵀV + E) dy = VᵀU⁻ᵀr − t,   dx = U⁻¹(U⁻ᵀr − V dy),
//
// and an iteration changes nothing but the diagonal E. At width 1 the factor
// leaves out the absent rows, whose dy is next to nothing.
type factoredSystem struct {
	*Matrices
	e       []float64
	present []int32
	schur   dense.Cholesky
	spare   []float64 // on the rows, then on the variables
}

func (m *Matrices) prepareFactored() {
	m.transposeRows(m.M)
	m.factor.ForwardMatrix(m.columns)
	m.gram.Resize(m.M, m.M)
	clear(m.gram.Data)
	dense.Gram(m.gram, m.columns, nil)
	m.lacksV = false
}

func (s *factoredSystem) attach(m *Matrices) System {
	s.Matrices = m
	s.spare, s.present = dense.Resize(s.spare, (m.M+m.N)*m.Width), resize(s.present, m.M)
	s.schur.Reset(m.M, m.Width)
	return s
}

func (s *factoredSystem) Factor(_ context.Context, diagonal []float64, workers int) error {
	if s.lacksV {
		s.prepareFactored()
	}
	s.schur.Workers = workers
	_, s.e = s.split(diagonal)
	if s.Width == 1 {
		s.findPresent()
	}
	if len(s.present) == s.M {
		s.schur.Load(s.gram)
		FactorWith(&s.schur, s.e)
		return nil
	}
	s.schur.LoadPart(s.gram, s.present)
	FactorWith(&s.schur, s.onPresent(s.e))
	return nil
}

// findPresent lists the rows that are not absent, and sizes the factor for them.
func (s *factoredSystem) findPresent() {
	before, present, count := len(s.present), s.present[:s.M], 0
	for i, e := range s.e {
		present[count] = int32(i)
		if !(e > absentRow*s.gram.Data[i*(s.gram.Stride+1)]) {
			count++
		}
	}
	if s.present = present[:count]; count != before {
		s.schur.Reset(count, 1)
	}
}

// onPresent returns those elements of v, in the spare vector.
func (s *factoredSystem) onPresent(v []float64) []float64 {
	dense.Gather(s.spare, v, s.present, 1, 1)
	return s.spare[:len(s.present)]
}

func (s *factoredSystem) Solve(v []float64) {
	x, y := s.split(v)
	if s.isRepaid {
		s.solveWithoutV(x, y)
		return
	}
	s.factor.Forward(x)
	dense.Neg(y, y)
	dense.MulTransVec(y, s.columns, x, s.Width)
	s.solveRows(y)

	dense.Neg(s.spare[:len(y)], y)
	dense.MulVec(x, s.columns, s.spare, s.Width)
	s.factor.Backward(x)
}

// solveWithoutV applies C and U⁻¹ one after the other in its place.
func (s *factoredSystem) solveWithoutV(x, y []float64) {
	free := s.spare[s.M:]
	copy(free, x)
	s.factor.Forward(free)
	s.factor.Backward(free)
	dense.Neg(y, y)
	s.c.mul(y, free, 1)
	s.solveRows(y)

	dense.Neg(s.spare[:s.M], y)
	s.c.mulTrans(x, s.spare, 1)
	s.factor.Forward(x)
	s.factor.Backward(x)
}

// solveRows sets y = (VᵀV + E)⁻¹y.
func (s *factoredSystem) solveRows(y []float64) {
	if len(s.present) == s.M {
		s.schur.Forward(y)
		s.schur.Backward(y)
		return
	}
	part := s.onPresent(y)
	s.schur.Forward(part)
	s.schur.Backward(part)
	dense.Div(y, y, s.e)
	for k, i := range s.present {
		y[i] = part[k]
	}
}

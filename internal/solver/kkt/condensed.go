package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// condensedSystem serves any Q with few variables. It folds the inequalities
// into UᵀU = Q + D + GᵀE⁻¹G, which leaves the equalities to a Schur complement.
type condensedSystem struct {
	*Matrices
	g       dense.Matrix
	weight  []float64 // E⁻¹ on the rows of G
	scratch []float64
	hessian dense.Cholesky // U
	v       dense.Matrix   // U⁻ᵀAᵀ, with columns of the system's width
	schur   dense.Cholesky // of VᵀV + E
}

// inequalities returns G.
func (m *Matrices) inequalities() dense.Matrix {
	if m.M == m.Equalities {
		return dense.Matrix{Cols: m.N}
	}
	return m.c.full.View(m.Equalities, 0, m.M-m.Equalities, m.N)
}

// fullCoupling returns Q without its diagonal; it has no data if that is zero.
func (m *Matrices) fullCoupling() dense.Matrix {
	if m.q.isFull {
		return m.q.full
	}
	return dense.Matrix{}
}

func (s *condensedSystem) attach(m *Matrices) System {
	s.Matrices, s.g = m, m.inequalities()
	s.weight = dense.Resize(s.weight, s.g.Rows*m.Width)
	s.scratch = dense.Resize(s.scratch, max(m.N, m.M)*m.Width)
	s.hessian.Reset(m.N, m.Width)
	cols := m.Equalities * m.Width
	s.v = dense.Matrix{Rows: m.N, Cols: cols, Stride: cols, Data: dense.Resize(s.v.Data, m.N*cols)}
	if m.Equalities > 0 {
		s.schur.Reset(m.Equalities, m.Width)
	}
	return s
}

func (s *condensedSystem) Factor(_ context.Context, diagonal []float64, workers int) error {
	s.hessian.Workers, s.schur.Workers = workers, workers
	d, e := s.split(diagonal)
	equalities := s.Equalities * s.Width
	dense.Reciprocal(s.weight, e[equalities:])
	s.loadGram(&s.hessian, s.fullCoupling(), s.g, s.weight)
	dense.Add(s.scratch[:len(d)], s.diagonal, d)
	factorWith(&s.hessian, s.scratch[:len(d)])
	if equalities > 0 {
		s.factorSchur(e[:equalities])
	}
	return nil
}

func (s *condensedSystem) factorSchur(e []float64) {
	for j := range s.N {
		broadcast(s.v.Row(j), s.columns.Row(j), s.Width)
	}
	s.hessian.ForwardMatrix(s.v)
	s.schur.Load(dense.Matrix{})
	if s.Width == 1 {
		s.schur.AddGram(s.v, nil)
	} else {
		s.schur.AddGramLanes(s.v.Data, s.N)
	}
	factorWith(&s.schur, e)
}

func (s *condensedSystem) Solve(v []float64) {
	x, rows := s.split(v)
	y, z := rows[:s.Equalities*s.Width], rows[s.Equalities*s.Width:]
	weighted := s.scratch[:len(z)]
	dense.Mul(weighted, s.weight, z)
	dense.MulTransVec(x, s.g, weighted, s.Width)
	if len(y) > 0 {
		s.solveEqualities(x, y)
	}
	s.hessian.Forward(x)
	s.hessian.Backward(x)

	dense.Neg(z, z)
	dense.MulVec(z, s.g, x, s.Width)
	dense.Mul(z, z, s.weight)
}

// solveEqualities overwrites y with dy, and subtracts Aᵀdy from r.
func (s *condensedSystem) solveEqualities(r, y []float64) {
	free := s.scratch[:len(r)]
	copy(free, r)
	s.hessian.Forward(free)
	s.hessian.Backward(free)
	dense.Neg(y, y)
	dense.MulTransVec(y, s.columns, free, s.Width)
	s.schur.Forward(y)
	s.schur.Backward(y)

	clear(free)
	dense.MulVec(free, s.columns, y, s.Width)
	dense.Sub(r, r, free)
}

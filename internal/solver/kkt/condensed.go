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

	// In lanes, each of which has its own V, a product takes it a column at a time.
	inLanes dense.Matrix // Vᵀ; it has no rows at width 1
	column  []int32      // the elements of the first column of V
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
	s.inLanes.Rows = 0
	if m.Equalities > 0 {
		s.schur.Reset(m.Equalities, m.Width)
	}
	if m.Equalities > 0 && m.Width > 1 {
		s.inLanes.Resize(m.Equalities, m.N*m.Width)
		s.column = resize(s.column, m.N)
		for j := range s.column {
			s.column[j] = int32(j * m.Equalities)
		}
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
	FactorWith(&s.hessian, s.scratch[:len(d)])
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
	FactorWith(&s.schur, e)
	for i := range s.inLanes.Rows {
		dense.Gather(s.inLanes.Row(i), s.v.Data[i*s.Width:], s.column, 1, s.Width)
	}
}

func (s *condensedSystem) Solve(v []float64) {
	x, rows := s.split(v)
	y, z := rows[:s.Equalities*s.Width], rows[s.Equalities*s.Width:]
	weighted := s.scratch[:len(z)]
	dense.Mul(weighted, s.weight, z)
	dense.MulTransVec(x, s.g, weighted, s.Width)
	s.hessian.Forward(x)
	if len(y) > 0 {
		s.solveEqualities(x, y)
	}
	s.hessian.Backward(x)

	dense.Neg(z, z)
	dense.MulVec(z, s.g, x, s.Width)
	dense.Mul(z, z, s.weight)
}

// solveEqualities overwrites y with dy, and subtracts V·dy from r, which U⁻ᵀ has been applied to.
func (s *condensedSystem) solveEqualities(r, y []float64) {
	dense.Neg(y, y)
	if s.Width == 1 {
		dense.MulTransVec(y, s.v, r, 1)
	}
	for i := range s.inLanes.Rows {
		overlap, own := dense.Dot(s.inLanes.Row(i), r), y[i*s.Width:][:s.Width]
		dense.Add(own, own, overlap[:])
	}
	s.schur.Forward(y)
	s.schur.Backward(y)

	negated := s.scratch[:len(y)]
	dense.Neg(negated, y)
	if s.Width == 1 {
		dense.MulVec(r, s.v, negated, 1)
	}
	for i := range s.inLanes.Rows {
		dense.AddScaled(r, r, (*dense.Scalar)(negated[i*s.Width:]), s.inLanes.Row(i))
	}
}

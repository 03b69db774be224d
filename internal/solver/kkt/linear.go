package kkt

import "context"

// Linear holds the constraints of some matrices, without their Q.
type Linear struct {
	matrices Matrices
	none     operand
	analyses Analyses
}

// Of returns the matrices of a linear program with the constraints of m, which
// has width 1. They go on reading those of m.
func (l *Linear) Of(ctx context.Context, m *Matrices) (*Matrices, error) {
	if m.Curvature[0] == 0 {
		return m, nil
	}
	l.none.compressEntries(m.N, m.N)
	linear := &l.matrices
	linear.N, linear.M, linear.Equalities, linear.Width = m.N, m.M, m.Equalities, 1
	linear.q, linear.c, linear.implicit = &l.none, m.c, m.implicit
	linear.diagonal = resize(linear.diagonal, m.N)
	clear(linear.diagonal)
	linear.equilibrate()
	return linear, linear.Formulate(ctx, true, m.formulation == iterative, &l.analyses)
}

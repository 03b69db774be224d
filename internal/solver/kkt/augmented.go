package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/linalg/sparse"
)

// augmentedSystem serves sparse problems, with an LDLᵀ of the whole system.
// That is quasi-definite, so the order chosen for the pattern suits any values.
type augmentedSystem struct {
	*Matrices
	signed []float64 // the diagonal of the whole system
	ldl    reusedLDL
	loaded bool // whether ldl has been given the values of these matrices
}

// reusedLDL is a factor that is allocated again only for another analysis or width.
type reusedLDL struct {
	*sparse.LDL
	analysis *sparse.Analysis
	width    int
}

func (f *reusedLDL) fit(analysis *sparse.Analysis, width int) {
	if f.analysis != analysis || f.width != width {
		*f = reusedLDL{analysis.NewLDL(width), analysis, width}
	}
}

func (m *Matrices) prepareAugmented(ctx context.Context, analyses *Analyses) (err error) {
	m.q, m.c = m.q.asCompressed(&m.spareQ), m.c.asCompressed(&m.spareC)
	m.lower.begin(m.N+m.M, m.q.stored()/2+m.c.stored())
	m.lower.appendLower(&m.q.byRow)
	m.lower.appendAll(&m.c.byRow)
	m.analysis, err = analyses.newton.analyse(ctx, &m.lower.Pattern, m.N)
	return err
}

func (s *augmentedSystem) attach(m *Matrices) System {
	s.Matrices, s.loaded = m, false
	s.signed = dense.Resize(s.signed, (m.N+m.M)*m.Width)
	s.ldl.fit(m.analysis, m.Width)
	return s
}

func (s *augmentedSystem) Factor(ctx context.Context, diagonal []float64, workers int) error {
	d, e := s.split(diagonal)
	positive, negative := s.split(s.signed)
	dense.Add(positive, s.diagonal, d)
	dense.Neg(negative, e)
	factor := s.ldl.Factor
	if s.loaded {
		factor = s.ldl.Refactor
	}
	s.loaded = true
	_, err := factor(ctx, s.lower.values, s.signed, pivotGuard, workers)
	return err
}

func (s *augmentedSystem) Solve(v []float64) { s.ldl.Solve(v) }

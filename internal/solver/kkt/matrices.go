package kkt

import (
	"context"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/linalg/sparse"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Matrices is Q and C, ready for one formulation of the Newton system.
type Matrices struct {
	// N counts the variables and M the rows of C, whose first Equalities are A.
	N, M, Equalities int
	// Width is that of every vector passed in or out.
	Width int
	// Scale equilibrates: it holds a factor for each variable, then for each row.
	Scale []float64
	// Curvature is the typical diagonal entry of the equilibrated Q, or zero.
	Curvature dense.Scalar
	// Doubt is zero for a convex Q. For one that rounding has left slightly
	// indefinite, it is the share of its diagonal that Q may lack.
	Doubt dense.Scalar
	// Definite is set if Q is known to be.
	Definite bool
	// EmptyRows lists the rows of C that are zero in every lane. It may miss some.
	EmptyRows []int32

	diagonal []float64 // of Q
	q, c     *operand  // the rest of Q, and C
	implicit []implicitRows

	formulation formulation
	work        effort

	// What the formulations prepare once.
	columns   dense.Matrix    // Cᵀ, or U⁻ᵀCᵀ where Q = UᵀU
	gram      dense.Matrix    // CQ⁻¹Cᵀ
	table     dense.GramTable // of the first matrix factored, for small problems in lanes
	tabulated bool
	basis     basis            // of A, in lanes
	noise     []float64        // a random right-hand side for it
	factor    *dense.Cholesky  // U
	lower     compressed       // strictly lower triangle of the whole system
	analysis  *sparse.Analysis // of lower

	debt

	sharesGram         bool
	allFree, allPinned commonGram

	spareQ, spareC operand
	spareFactor    dense.Cholesky
	norms, offsets []float64
}

// Pair makes m the pair of q and c, which it goes on reading, and equilibrates it.
func (m *Matrices) Pair(q *Hessian, c *Constraints) {
	m.N, m.M, m.Equalities, m.Width = c.cols, c.rows, c.equalities, 1
	m.diagonal = append(m.diagonal[:0], q.diagonal...)
	m.q, m.c, m.factor = &q.coupling, &c.operand, nil
	m.debt, m.sharesGram = debt{}, false
	m.implicit, m.Doubt = c.implicit, dense.Splat(q.doubt)
	m.Definite = q.isDefinite || q.isDiagonal() && slices.Min(q.diagonal) > 0
	if q.isDefinite {
		m.factor = &q.factor
	}
	m.equilibrate()
}

// Formulate picks the formulation of a pair and does the work that all its
// systems share. Bounded says whether the variables have bounds, so that D matters.
func (m *Matrices) Formulate(ctx context.Context, bounded, matrixFree bool, analyses *Analyses) error {
	if matrixFree || len(m.implicit) > 0 {
		return m.formulateMatrixFree()
	}
	if err := m.choose(ctx, m.factor != nil && !bounded, analyses); err != nil {
		return err
	}
	if m.formulation == augmented {
		return nil
	}
	if m.q.stored() > 0 {
		m.q = m.q.asFull(&m.spareQ)
	}
	m.c = m.c.asFull(&m.spareC)
	switch m.formulation {
	case normal:
		m.transposeRows(m.M)
	case condensed:
		m.transposeRows(m.Equalities)
	case factored:
		m.takeLoan()
		m.prepareFactored()
	}
	return nil
}

func (m *Matrices) formulateMatrixFree() error {
	m.formulation, m.work = iterative, effort{}
	if m.q.stored() > 0 {
		return &problem.InputError{Block: "Q", Reason: "has entries off its diagonal, expected none in a matrix-free solve"}
	}
	return nil
}

// transposeRows stores the first rows of C as columns.
func (m *Matrices) transposeRows(rows int) {
	m.columns.Resize(m.N, rows)
	if rows > 0 {
		dense.Transpose(m.columns, m.c.full.View(0, 0, rows, m.N))
	}
}

// MulQ sets y = Qx.
func (m *Matrices) MulQ(y, x []float64) {
	dense.Mul(y, m.diagonal, x)
	m.q.mul(y, x, m.Width)
}

// Diagonal returns that of Q, which must not be changed.
func (m *Matrices) Diagonal() []float64 { return m.diagonal }

// DiagonalForm returns the parts of ΣQⱼⱼxⱼ².
func (m *Matrices) DiagonalForm(x []float64) dense.Scalar { return dense.WeightedDot(m.diagonal, x, x) }

// MulC sets y = Cx.
func (m *Matrices) MulC(y, x []float64) {
	clear(y)
	m.c.mul(y, x, m.Width)
	for _, r := range m.implicit {
		r.mul(y[r.first:][:r.rows], x)
	}
}

// AddMulCT adds Cᵀy to x.
func (m *Matrices) AddMulCT(x, y []float64) {
	m.c.mulTrans(x, y, m.Width)
	for _, r := range m.implicit {
		r.addMulTrans(x, y)
	}
}

// SpareLength is that of the vector which a product with magnitudes overwrites.
func (m *Matrices) SpareLength() int {
	longest := 0
	for _, o := range [...]*operand{m.q, m.c} {
		if !o.isFull || m.Width > 1 {
			longest = max(longest, len(o.values()))
		}
	}
	return longest + max(m.N, m.M)*m.Width
}

// AddAbsQ adds |Q||x| to y.
func (m *Matrices) AddAbsQ(y, x, spare []float64) {
	dense.Abs(spare[:len(x)], x)
	dense.MulAdd(y, m.diagonal, spare, y)
	m.q.mulAbs(y, x, spare, m.Width, false)
}

// AddAbsC adds |C||x| to y. Like AddAbsCT it leaves out an operator, which only
// makes the tests that use it stricter.
func (m *Matrices) AddAbsC(y, x, spare []float64) { m.c.mulAbs(y, x, spare, m.Width, false) }

// AddAbsCT adds |C|ᵀ|y| to x.
func (m *Matrices) AddAbsCT(x, y, spare []float64) { m.c.mulAbs(x, y, spare, m.Width, true) }

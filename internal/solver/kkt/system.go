package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// pivotGuard is the share of its terms by which a pivot is lifted: some ten
// rounding units. Redundant rows leave pivots that are nothing but rounding
// error, and without the lift those errors feed on each other.
const pivotGuard = 2e-15

// negligible stands in for zero where something is divided by it.
const negligible = 1e-100

// System is a factorisation of the reduced Newton system.
type System interface {
	// Factor factors the system whose diagonal holds D, then E. Solve goes on
	// reading that slice. The only error is the context's.
	Factor(ctx context.Context, diagonal []float64, workers int) error
	// Solve overwrites the right-hand side [r; t] with [dx; dy]. On a row whose
	// E stands for infinity, dy is next to zero, but E·dy need not be Cdx − t.
	Solve(v []float64)
}

// System returns a system for m, reusing the storage of old if it can.
func (m *Matrices) System(old System) System {
	switch m.formulation {
	case normal:
		return reuse[normalSystem](old).attach(m)
	case nullSpace:
		return reuse[nullSpaceSystem](old).attach(m)
	case condensed:
		return reuse[condensedSystem](old).attach(m)
	case factored:
		return reuse[factoredSystem](old).attach(m)
	case iterative:
		return reuse[iterativeSystem](old).attach(m)
	default:
		return reuse[augmentedSystem](old).attach(m)
	}
}

func reuse[S normalSystem | nullSpaceSystem | condensedSystem | factoredSystem | augmentedSystem | iterativeSystem, P interface {
	*S
	System
}](old System) P {
	if system, ok := old.(P); ok {
		return system
	}
	return new(S)
}

// FactorWith adds a diagonal to the matrix in f and factors it.
func FactorWith(f *dense.Cholesky, diagonal []float64) {
	f.AddDiagonal(diagonal)
	f.Lift(pivotGuard)
	f.Factor(pivotGuard)
}

// split returns the parts of v that belong to the variables and to the rows.
func (m *Matrices) split(v []float64) (variables, rows []float64) {
	return v[:m.N*m.Width], v[m.N*m.Width:]
}

package kkt

import "context"

// pivotGuard is the share of its terms below which a pivot is rounding error and is replaced.
const pivotGuard = 1e-14

// negligible stands in for zero where something is divided by it.
const negligible = 1e-100

// System is a factorisation of the reduced Newton system.
type System interface {
	// Factor factors the system whose diagonal holds D, then E. Solve goes on
	// reading that slice. The only error is the context's.
	Factor(ctx context.Context, diagonal []float64, workers int) error
	// Solve overwrites the right-hand side [r; t] with [dx; dy].
	Solve(v []float64)
}

// System returns a system for m, reusing the storage of old if it can.
func (m *Matrices) System(old System) System {
	switch m.formulation {
	case normal:
		return reuse[normalSystem](old).attach(m)
	case condensed:
		return reuse[condensedSystem](old).attach(m)
	case factored:
		return reuse[factoredSystem](old).attach(m)
	default:
		return reuse[augmentedSystem](old).attach(m)
	}
}

func reuse[S normalSystem | condensedSystem | factoredSystem | augmentedSystem, P interface {
	*S
	System
}](old System) P {
	if system, ok := old.(P); ok {
		return system
	}
	return new(S)
}

// split returns the parts of v that belong to the variables and to the rows.
func (m *Matrices) split(v []float64) (variables, rows []float64) {
	return v[:m.N*m.Width], v[m.N*m.Width:]
}

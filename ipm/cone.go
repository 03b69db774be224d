package ipm

import "github.com/optlayer/optlayer/internal/solver/problem"

// Cone requires a run of the slacks s = H − Gx to lie in a cone, instead of each
// being at least zero. Their multipliers in Z lie in the same cone. Its fields are
//
//	Kind ConeKind
//	Row  int // the first of its rows of G
//	Size int // the number of those rows, or the order of a semidefinite matrix
//
// and its method Rows returns the number of rows for either kind.
type Cone = problem.Cone

// ConeKind names a cone. It is a string type, whose values are "second_order" and "semidefinite".
type ConeKind = problem.ConeKind

const (
	// SecondOrder means s₀ ≥ ‖(s₁, s₂, …)‖₂.
	SecondOrder ConeKind = problem.SecondOrder
	// Semidefinite means that a symmetric matrix S, of order 2,000 at most, has no
	// negative eigenvalue. The slacks are its lower triangle row by row, with the entries off
	// the diagonal times √2, so that inner products are kept: S₀₀, √2·S₁₀, S₁₁, √2·S₂₀, …
	Semidefinite ConeKind = problem.Semidefinite
)

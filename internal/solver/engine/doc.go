// Package engine is the interior-point iteration behind packages ipm, diff and batch.
//
// Every finite bound on a variable or a row is a side, and the sides together are
//
//	Fx + s = b,   s ≥ 0,   z ≥ 0,
//
// where a row of F is a row of the identity or of C, negated for a lower bound.
// An equality is a side with s = 0 and a free z. The optimality conditions are
// then Qx + c + Fᵀz = 0 and s∘z = 0, and every step solves
//
//	[Q  Fᵀ] [dx]
//	[F  −Θ] [dz] = right-hand side,   Θ diagonal.
//
// The iteration takes Θ = s/z. Polishing and derivatives take Θ = 0 on the
// active sides and ∞ on the others.
//
// All of this is written once, for vectors of width 1 or of eight problems in
// lanes, with a dense.Scalar wherever the mathematics has a number. An
// [Instance] is what must be kept of a problem between its solution and its
// derivative; a [Solver] is the scratch space that works on one.
package engine

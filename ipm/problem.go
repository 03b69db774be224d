package ipm

import "gonum.org/v1/gonum/mat"

// Problem is the convex program
//
//	minimise   ½xᵀQx + Cᵀx + Constant
//	subject to Ax = B,  HLower ≤ Gx ≤ H,  L ≤ x ≤ U,
//
// where runs of H − Gx may be required to lie in cones.
//
// Every block but C is optional. A matrix may be any mat.Matrix; a [*Sparse]
// or a mat.Diagonal is never expanded. Solving changes no block. A limit
// counts as infinite from 1e20 on.
type Problem struct {
	// Q is positive semidefinite. Only its symmetric part counts.
	Q mat.Matrix
	// C has one entry for each variable.
	C []float64

	// A and B are the equalities. Rows may be redundant or zero.
	A mat.Matrix
	B []float64
	// D, if given, has an entry for each row of A, and makes the rows with a
	// nonzero one least-squares rows: Ax + D∘r = B, with ½|r|² added to the
	// objective. The residual is r = −D∘Y.
	D []float64

	// G needs H, HLower or both. Entries of H may be +Inf, those of HLower
	// −Inf, and the two may be equal.
	G      mat.Matrix
	H      []float64
	HLower []float64

	// Entries of L may be −Inf, those of U +Inf, and the two may be equal.
	L []float64
	U []float64

	// Separable, if set, is added to the objective. Such a problem is never
	// found unbounded: without an optimum it ends infeasible or inaccurate.
	Separable Separable
	// Constant is added to the objective.
	Constant float64

	// Cones puts rows of G in cones. They are listed in the order of their rows,
	// on which H is finite and HLower is absent or −Inf.
	Cones []Cone
}

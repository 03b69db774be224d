// Package conic solves and differentiates problems that have cones.
//
// As in package engine, every finite limit is a side, and so is each row in a cone:
//
//	Qx + c + Fᵀz = 0,   Fx + s = b,   s∘z = 0,   s, z ∈ K,
//
// where K is a product of the cones of package cone, and an equality has s = 0
// and a free z. Every step, polish and derivative solves
//
//	[Q  Fᵀ] [dx]
//	[F  −Θ] [dz] = right-hand side,   Θ block diagonal.
//
// The engine keeps problems without cones: its lanes, its search and its repairs
// all rest on sides that are active one by one, which a curved face does not have.
//
// An [Instance] is a problem as the caller stated it, and its solution. A
// [Solver] is what one goroutine needs to work on any, in these parts:
//
//	form       the sides and the equilibrated matrices, which a batch shares
//	program    the form with one instance's vectors and units
//	cones      K, with its scaling and its face
//	system     the matrix above: its factor, and refinement
//	residuals  what a point leaves of the optimality conditions
//	stepper    Newton steps: in the homogeneous embedding, plain, or to the central path
//
// solve.go picks the way, iterate.go is the main loop, polish.go takes its result
// to an exact point, balance.go and origin.go repeat that for a lopsided cone and
// for a point far from zero, and linearised.go solves for derivatives there.
package conic

// Package kkt factors and solves the reduced Newton system
//
//	[Q + D   Cᵀ] [dx]   [r]
//	[C      −E ] [dy] = [t]
//
// where C stacks A on G, and the diagonals D and E are positive. Bounds on the
// variables appear only in D.
//
// A [Hessian] and [Constraints] hold checked copies of the caller's matrices.
// [Matrices] pairs them, equilibrates them and picks the cheapest formulation,
// and a [System] is the factor of one problem, or of eight in lanes. A batch shares
// all but the System: solving only reads them, save for a Gram matrix that the first
// sample to need it forms. Matrices that are a sample's own may keep theirs in a [Loan].
//
// A [Compliance] is the system without any limits, which an active-set search pivots on.
package kkt

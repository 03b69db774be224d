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
// and a [System] is the factor of one problem, or of eight in lanes. All but
// the System are only read while solving, so a batch shares them.
package kkt

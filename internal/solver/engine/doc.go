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
// lanes, with a dense.Scalar wherever the mathematics has a number.
//
// An [Instance] is what must be kept of a problem between its solution and its
// derivative, and a [Solver] is what one goroutine needs to work on any. Each
// is made of parts that own their data:
//
//	program    the problem on its sides, with its units; the others only read it
//	point      x, z, s and the guess at the active sides
//	newton     the system above: Θ, the regularisation, the factor, refinement
//	residuals  what a point leaves of the optimality conditions
//	accuracy   those as relative errors: the optimality test
//	exactness  the stricter test that verifies a solution
//	stepper    predictor, corrector and step length
//	orthant    what a step needs of the set that s and z lie in
//	regulator  how much regularisation and refinement a run needs
//	progress   whether a run is getting anywhere
//	linearised the conditions at the solution, which derivatives solve
//	searcher   a start by pivoting, and what a batch shares for it
//
// A method changes its receiver and those arguments that its comment names.
// A vector that is needed for one call is borrowed from the program's scratch space.
//
// Only the Solver sees all parts. Its methods decide what happens next: solve.go
// picks the way, attempt.go restarts, search.go may spare the main loop in iterate.go,
// and polish.go, settle.go and smoothing.go take an optimal point to a verified one.
package engine

// Package ipm solves linear, convex quadratic and conic programs,
//
//	minimise ½xᵀQx + cᵀx   subject to   Ax = b,  HLower ≤ Gx ≤ H,  l ≤ x ≤ u,
//
// with a primal-dual interior-point method. Rows of G may also lie in a second-order
// or semidefinite [Cone]. Dense or sparse linear algebra is chosen from the
// problem. Redundant rows, a singular Q, fixed variables and
// infinite bounds are ordinary input.
//
// [Solve] solves one problem. A [Solver] reuses its memory from one problem to
// the next, and is what package diff differentiates.
//
// A status is never a guess. Optimality is tested on the caller's own data, and
// infeasibility and unboundedness come with a checked [Certificate]. The page
// docs/mathematics.md gives the tests and the method.
package ipm

// Package lcp solves and differentiates monotone linear complementarity problems:
//
//	s = Mx + q,   x ≥ 0,   s ≥ 0,   xᵀs = 0.
//
// A variable may also be free; its entry of s is then zero. M need not be
// symmetric, but it must be monotone: vᵀMv ≥ 0 for every v. That takes in the
// equilibria of games and markets, which are not the optimum of any one objective.
//
// [Solve] solves one problem. A [Solver] also gives the derivatives of its last
// solution in M and q. An M that is mostly zeros gets a sparse factorisation.
//
// As in package ipm a status is never a guess: a solution is tested on the
// caller's data, and a problem without one comes with a checked certificate. The
// page docs/complementarity.md gives the tests and the method.
package lcp

// Package textbook holds the classical interior-point methods, each a step rule
// in a file of its own. They are there to be read and compared; package ipm is
// the one to rely on for speed and for hard problems.
//
// A problem is first restated as
//
//	minimise ½xᵀQx + cᵀx   subject to   Fx + s = f,
//
// where the slack s is zero on the equalities and positive elsewhere. A positive
// slack and its multiplier z are a pair, n counts the pairs, and μ = sᵀz/n.
//
// The theory of every method assumes a feasible start near the central path. An
// embedding with one artificial variable and one artificial row has a start that
// is exactly on it, so the rules run as they are stated and keep their guarantees.
// The status is judged apart from all that, on the problem as it was given.
package textbook

// Package activeset finds the limits on which a strictly convex problem rests,
// by the dual method of Goldfarb and Idnani.
//
// It sees only the entries that have limits. Forces λ on them move them to
//
//	a = −Mλ
//
// from where they would be without limits. The compliance M is symmetric and
// positive semidefinite, and depends on neither the costs nor the limits, so a
// batch shares it. The search begins at λ = 0, and pushes the entry that is furthest
// out back to its limit. The entries that it already holds stay on theirs, and one
// whose force falls to zero on the way is let go. Each such pivot raises the dual
// objective, so no set is met twice.
//
// The result is a start for the engine, which verifies it or does without.
package activeset

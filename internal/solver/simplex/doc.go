// Package simplex takes an optimum of a linear program to an optimal basis, and
// answers from that basis how the optimum moves with the data.
//
// Each row has a logical variable, its activity, so that rows and bounds are alike:
//
//	minimise cᵀx   subject to   [A −I]·x = 0,   lower ≤ x ≤ upper.
//
// Variable n+i is the logical of row i. The reduced costs are d = c − [A −I]ᵀy,
// and d[k] is the derivative of the optimal value in the bound that holds
// variable k. That of a logical is its row's price y[i].
//
// A non-basic variable has no status but its value: it can rise if it is below
// its upper bound and fall if it is above its lower one. That covers fixed and
// free variables, and those that crossover has yet to push to a bound.
//
// Exported names are in the caller's units. Everything else is scaled.
package simplex

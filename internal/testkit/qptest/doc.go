// Package qptest makes random problems and checks solutions, for the tests of
// other packages. It shares no code with the solver.
package qptest

// Package diff differentiates the solution that an [ipm.Solver] found last, by
// implicit differentiation of the optimality conditions. A derivative costs a
// few solves with a factor that the solver has usually made already.
//
// [Reverse] takes the gradient of a loss in the outputs to its gradient in the
// data. [Forward] takes a change in the data to the change in the outputs.
//
// Without smoothing the derivative is that of the exact solution, with its
// active constraints held fixed. With [ipm.Settings.Smoothing] it is that of
// the point on the central path.
//
// Where no derivative exists the result is still finite: see [Degeneracy] for
// what is returned, and [Diagnose] to find out. [Verified] tells whether a
// derivative can be relied on.
package diff

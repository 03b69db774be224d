// Package exact gives the answers that tests hold the solver to: solutions and
// gradients from rational arithmetic, closed forms, or methods that are too
// slow or too special for the solver. It shares no code with the solver.
//
// Every function takes an upstream vector u and differentiates the loss uᵀx.
package exact

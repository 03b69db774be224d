// Package sensitivity tells what each constraint of a model is worth, how far
// that holds, and how the optimal plan moves with the data.
//
// [Analyse] solves a model and, if it is a linear program, crosses over from the
// interior-point solution to an optimal vertex and basis. The [Analysis] then
// answers each question when it is asked:
//
//   - [Analysis.Rows] and [Analysis.Columns] are the classic report, and
//     [Analysis.Range] gives its ranges.
//   - [Analysis.OneSidedPrices] and [Analysis.Unique] tell the truth about a
//     degenerate model, where the classic report depends on the basis.
//   - [Analysis.Coefficients] and [Analysis.Derivative] differentiate the
//     objective and the whole solution.
//   - [Analysis.Sweep] follows the optimal value over an interval.
//
// Every number is in the model's own sense: a price is the derivative of the
// objective that the model states, whether it is minimised or maximised.
//
// Rows are numbered as in Model.Rows or, without that list, those of A before
// those of G. The right-hand side of a row with two sides is the one that it
// touches, or else the one that its kind names. Changing it moves both sides,
// as changing the RHS section of an MPS file does.
//
// A quadratic program has everything but ranges and sweeps. A model with cones is refused.
//
// The page docs/sensitivity.md works through an example.
package sensitivity

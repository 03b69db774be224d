// Package model lets you write a linear, quadratic or conic program as a formula,
// and differentiates its solution in the parameters that you name.
//
//	m := model.New()
//	y, x, d := m.Variable("y", 100), m.Parameter("x", 100), m.Parameter("D", 99, 100)
//	m.Minimise(model.SumSquares(y.Sub(x)).Scale(0.5), model.Norm1(d.Mul(y)).Scale(20))
//	program, err := m.Compile()
//
// Compiling finds a sparse affine map from the parameters to the blocks of package
// batch, and its transpose takes the gradient back. So a parameter may occur any
// number of times, but not in a product with another parameter.
//
// A [Solver] solves and differentiates batches by name, layer.NewModel puts the
// program in a Gorgonia graph, and [Program.Export] leads to sensitivity analysis
// and model files. The page docs/model.md is the manual.
package model

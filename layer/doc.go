// Package layer puts a batch of convex quadratic or conic programs in a Gorgonia graph.
//
// [NewModel] takes a program of package model and a node for each of its parameters:
//
//	qp, err := layer.NewModel(program, layer.Parameters{"x": noisy, "D": differences}, layer.Settings{})
//	y, err := qp.Output("y")
//
// [New] takes a problem as matrices, and the nodes that replace some of its blocks:
//
//	qp, err := layer.New(&problem, layer.Nodes{C: costs}, layer.Settings{})
//	x := qp.X()
//
// The solution x is a node like any other, and so are the multipliers and the
// objective. Each run of the graph solves the batch once, and differentiates it
// once however many outputs the loss uses. The nodes may be float32 or float64;
// the solver always works in float64. Both of Gorgonia's machines are supported.
// After a run, [Layer.Unverified] lists the samples whose gradient cannot be relied on.
//
// [NewComplementarity] does the same for a monotone linear complementarity problem.
//
// Gorgonia hides an op's error from errors.Is and errors.As; [Cause] recovers it.
// Several of Gorgonia's own ops are silently wrong on some shapes: docs/gorgonia.md lists
// them, and [CheckGradient] finds them in a graph.
package layer

package ipm

import (
	"cmp"
	"math"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Separable is a convex function Σφⱼ(xⱼ) for [Problem.Separable]. Its methods are
//
//	// Domain returns the ends of the interval on which φⱼ is defined; they may be infinite.
//	Domain(j int) (lower, upper float64)
//	// Term returns φⱼ(x) and its first two derivatives.
//	Term(j int, x float64) (value, slope, curvature float64)
//
// The domain acts as one more pair of bounds, whose multipliers count in ZL and
// ZU. Term is called only strictly inside it and the problem's bounds, or at the
// value of a fixed variable. A negative curvature is an error that wraps
// [ErrNotConvex]. A batch calls both methods from several goroutines.
type Separable = problem.Separable

// Entropy is the [Separable] Weight·Σxⱼ·log xⱼ, on x ≥ 0.
type Entropy struct {
	// Weight is the temperature. Zero means 1.
	Weight float64
}

// Domain returns 0 and +Inf.
func (Entropy) Domain(int) (lower, upper float64) { return 0, math.Inf(1) }

// Term returns Weight·x·log x and its first two derivatives.
func (e Entropy) Term(_ int, x float64) (value, slope, curvature float64) {
	weight, log := cmp.Or(e.Weight, 1), math.Log(x)
	if x > 0 {
		value = weight * x * log
	}
	return value, weight * (log + 1), weight / x
}

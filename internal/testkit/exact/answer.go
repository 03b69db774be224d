package exact

import "math"

// Answer is a solution and the gradient of a loss there, rounded to float64.
type Answer struct {
	X []float64
	Gradient

	// WeaklyActive says that a side is tight with a zero multiplier.
	WeaklyActive bool
	// Dependent says that the tight sides are linearly dependent. The gradient
	// in the limits is then one choice among many.
	Dependent bool
	// Margin is, to first order, the least relative change in the entries of the
	// data that reaches a kink. It is infinite for a smooth problem.
	Margin float64
	// Drift bounds, to first order, how far each entry of X moves for a relative
	// change of 1 in the entries of the data. Only [QP] gives it.
	Drift []float64
}

// Gradient has the loss's gradient in the vectors of a problem. One that is absent or not known is nil.
type Gradient struct {
	C, B, H, HLower, L, U []float64
}

// approach notes a slack or multiplier, which moves by sensitivity for a relative change of 1 in the data.
func (a *Answer) approach(value, sensitivity float64) {
	if value == 0 {
		a.WeaklyActive, a.Margin = true, 0
		return
	}
	a.Margin = min(a.Margin, math.Abs(value)/sensitivity)
}

func smooth(n int) *Answer {
	return &Answer{X: make([]float64, n), Gradient: Gradient{C: make([]float64, n)}, Margin: math.Inf(1)}
}

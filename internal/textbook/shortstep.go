package textbook

import (
	"context"
	"math"
)

// shortStepRadius is both the radius of the neighbourhood and √n times the cut in μ.
// At 0.4 the error of a full Newton step is just small enough to stay inside.
const shortStepRadius = 0.4

// shortStep takes full Newton steps towards σμ, with σ = 1 − 0.4/√n. It needs no
// search to stay in N₂(0.4), where ‖s∘z − μ‖ ≤ 0.4μ. In a linear program each step
// multiplies μ by exactly σ; a quadratic term adds less than 0.14/n to that factor.
type shortStep struct{}

func (shortStep) step(ctx context.Context, w *walk) (float64, error) {
	centring := 1 - shortStepRadius/math.Sqrt(w.count())
	d, err := w.primalDual(ctx, centring*w.mu(), 1)
	if err != nil {
		return 0, err
	}
	return w.advance(d, 1), nil
}

package textbook

import (
	"context"
	"math"
)

// affineShare is the share of the way to the boundary up to which both x and the
// multipliers converge, also in a degenerate problem (Tsuchiya and Muramatsu).
const affineShare = 2.0 / 3

// affineScaling is Dikin's method, for linear programs. It takes the steepest
// descent in the norm ‖ds/s‖, in which every slack is 1, and does no centring. The
// objective falls at every step, and each slack keeps at least a third of itself.
type affineScaling struct{}

func (affineScaling) step(ctx context.Context, w *walk) (float64, error) {
	// The weight only sets the direction's length. This one puts the boundary near a step of 1.
	weight := 0.0
	for k, s := range w.s {
		weight = max(weight, s*math.Abs(w.z[k]))
	}
	d, err := w.primal(ctx, weight, 0)
	if err != nil {
		return 0, err
	}
	ds, _ := w.pairs(d)
	length := min(1, affineShare*toBoundary(w.s, ds))
	if !(length > 0) {
		return 0, nil
	}
	w.move(d, length, 1)
	return length, nil
}

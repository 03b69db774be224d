package textbook

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// outerRadius is as far as one full centring step can return from, to half that radius.
const outerRadius = 0.5

// predictorCorrector is the method of Mizuno, Todd and Ye. A predictor aims at
// μ = 0 from within N₂(¼) and stops at the edge of N₂(½); a corrector is a full
// step towards the present μ, and returns to N₂(¼). In a linear program the
// predictor multiplies μ by at most 1 − 0.4/√n and the corrector leaves it alone.
type predictorCorrector struct{ predicted bool }

func (r *predictorCorrector) step(ctx context.Context, w *walk) (float64, error) {
	if r.predicted = !r.predicted; r.predicted {
		return predict(ctx, w)
	}
	d, err := w.primalDual(ctx, w.mu(), 1)
	if err != nil {
		return 0, err
	}
	return w.advance(d, 1), nil
}

func predict(ctx context.Context, w *walk) (float64, error) {
	d, err := w.primalDual(ctx, 0, 1)
	if err != nil {
		return 0, err
	}
	ds, dz := w.pairs(d)
	products := make([]float64, len(ds))
	isInside := func(length float64) bool {
		for k, s := range w.s {
			products[k] = (s + length*ds[k]) * (w.z[k] + length*dz[k])
		}
		mu := floats.Sum(products) / w.count()
		floats.AddConst(-mu, products)
		return floats.Norm(products, 2) < outerRadius*mu
	}
	// The products are (1 − α)·s∘z + α²·ds∘dz, which leave the cone N₂ once only.
	inside, outside := 0.0, min(1, w.room(d))
	for range searchRounds {
		if middle := (inside + outside) / 2; isInside(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return w.advance(d, inside), nil
}

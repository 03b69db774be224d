package textbook

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// longStepCentring is σ: each step aims at a tenth of μ.
	longStepCentring = 0.1
	// wideNeighbourhood is γ, so small that N₋∞(γ) is most of the interior.
	wideNeighbourhood = 1e-3
)

// longStep aims at σμ and goes as far as the wide neighbourhood N₋∞(γ) allows:
// every product stays at least γμ. In a linear program a step α multiplies μ by
// 1 − α(1 − σ), and α is at least 2√2·γσ(1 − γ)/((1 + γ)n).
type longStep struct{}

func (longStep) step(ctx context.Context, w *walk) (float64, error) {
	mu := w.mu()
	d, err := w.primalDual(ctx, longStepCentring*mu, 1)
	if err != nil {
		return 0, err
	}
	// μ(α) = μ + slope·α + bend·α². Only Q bends it, and no step should go past its least value.
	ds, dz := w.pairs(d)
	slope, bend := -(1-longStepCentring)*mu, floats.Dot(ds, dz)/w.count()
	length := 1.0
	if bend > 0 {
		length = min(1, -slope/(2*bend))
	}
	for k, s := range w.s {
		product := s * w.z[k]
		length = min(length, firstRoot(
			max(0, product-wideNeighbourhood*mu),
			longStepCentring*mu-product-wideNeighbourhood*slope,
			ds[k]*dz[k]-wideNeighbourhood*bend,
		))
	}
	return w.advance(d, length), nil
}

// firstRoot returns the α at which c + bα + aα², with c ≥ 0, first turns negative, or +Inf.
func firstRoot(c, b, a float64) float64 {
	discriminant := b*b - 4*a*c
	switch {
	case discriminant < 0 || a >= 0 && b >= 0:
		return math.Inf(1)
	case b < 0:
		return 2 * c / (math.Sqrt(discriminant) - b)
	default:
		return (b + math.Sqrt(discriminant)) / (-2 * a)
	}
}
